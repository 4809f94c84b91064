// What to ask before logging figures that are more likely a slip than a pull. Nothing, if they look sound.
import { lengthOf, readInches } from "./figures.js";
import { psiOf, readingIn } from "./rules.js";

// The twin of web/slab/mark_questions.py.
const farIn = (toDrawIn) => Math.max(2, toDrawIn / 4);

export function aboutPull(state, basis, typed) {
  if (!basis || basis.passId !== state.pass?.id) return null;
  const { centre_in, tolerance_in, most_in, mark, together, is_judged } = basis.draw;
  const [readIn, psi] = [readingIn(state, basis.draw, typed), psiOf(state, typed)];
  const length = lengthOf(centre_in, state.units);
  const behindMark = { key: "behind_mark", length: lengthOf(mark.stands_in, state.units) };
  if (psi <= state.pass.part_psi) return { key: "under_target", about: "gauge" };
  if (readIn < mark.stands_in - 0.5) return behindMark;
  // Too much force explains the stretch, and its Stop must not wait.
  if (readIn > (most_in ?? Infinity) && psi <= state.pass.most_psi) return { key: "far_long", length };
  if (together || !(centre_in - readIn > farIn(centre_in - mark.stands_in))) return null;
  if (mark.stands_in && Math.abs(readIn + mark.stands_in - centre_in) <= tolerance_in) return behindMark;
  const isSecondEnd = is_judged && state.open.ends.length > 1;
  return { key: isSecondEnd ? "sum_short" : "far_short", length, gauge: `${state.pass.gauge} ${typed.gauge_unit}` };
}

// A check that fails holds the slab, and cannot be corrected.
export function aboutCheck(state, elongation) {
  const { expected_in, mark } = state.pause;
  const isFar = Math.abs(readInches(elongation, state.units) - expected_in) > farIn(expected_in - mark.stands_in);
  return isFar ? { key: "far_long", about: "drawn", length: lengthOf(expected_in, state.units) } : null;
}
