// The page's twin of web/figures.py, for when the tablet cannot be asked.
export const MM_PER_IN = 25.4;

export function readNumber(typed, fractions = false) {
  const text = typed.trim();
  if (/^(\d+\.?\d*|\.\d+|\d+,\d{1,2})$/.test(text)) return Number(text.replace(",", "."));
  const parts = fractions && /^(?:(\d{1,4})(?: +| *- *))?(\d{1,2}) *\/ *(\d{1,2})$/.exec(text);
  if (!parts) return NaN;
  const [whole, over, under] = parts.slice(1).map((part) => Number(part ?? 0));
  return over < under ? whole + over / under : NaN;
}

export const readInches = (typed, units) => (units === "si" ? readNumber(typed) / MM_PER_IN : readNumber(typed, true));

export const lengthOf = (lengthIn, units) => `${stretch(lengthIn, units, Math.round)} ${units === "si" ? "mm" : "in"}`;

function stretch(lengthIn, units, rounded) {
  const steps = rounded(Number((Math.max(lengthIn, 0) * (units === "si" ? MM_PER_IN : 16)).toFixed(6)));
  if (units === "si") return String(steps);
  let [over, under] = [steps % 16, 16];
  while (over && over % 2 === 0) [over, under] = [over / 2, under / 2];
  return [Math.floor(steps / 16), over && `${over}/${under}`].filter(Boolean).join("\u00a0") || "0";
}

// Rounded inward, so that every reading inside the range shown is within tolerance.
export function range({ centre_in, tolerance_in, most_in }, units) {
  const [lowIn, highIn] = [centre_in - tolerance_in, Math.min(centre_in + tolerance_in, most_in ?? Infinity)];
  const high = `${stretch(highIn, units, Math.floor)} ${units === "si" ? "mm" : "in"}`;
  return Math.max(lowIn, 0) > Math.max(highIn, 0) ? `≤ ${high}` : `${stretch(lowIn, units, Math.ceil)} – ${high}`;
}

export const duration = (seconds) => (seconds < 90 ? `${Math.floor(seconds)} s` : `${Math.floor(seconds / 60)} min`);
