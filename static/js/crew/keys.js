// The keypad, and the field that it types into.
import { readNumber } from "./figures.js";
import { byId } from "./words.js";

const IN_INCHES = ["elongation", "drawn", "tail-start", "tail", "tail-seated"];
const FRACTION = /\s*\d+\/\d+$/;
const inputs = ["gauge", "mark-gauge", ...IN_INCHES].map(byId);
let active = inputs[0];

export function activate(input) {
  active = input;
  for (const each of inputs) each.parentElement.classList.toggle("is-active", each === active);
}

// A fraction's key replaces the fraction. The sixteenth adds to it.
function withFraction(text, key) {
  const whole = text.replace(FRACTION, "");
  if (!/^\d*$/.test(whole)) return text;
  if (key !== "+1/16") return `${whole} ${key}`.trim();
  const sixteenths = Math.round(16 * readNumber(text.slice(whole.length) || "0", true));
  return sixteenths % 2 ? text : `${whole} ${sixteenths + 1}/16`.trim();
}

function typed(text, key) {
  if (key === "erase") return FRACTION.test(text) ? text.replace(FRACTION, "") : text.slice(0, -1);
  if (key.includes("/")) return IN_INCHES.includes(active.id) ? withFraction(text, key) : text;
  return FRACTION.test(text) ? text : text + key; // 1/2 must not become 1/25
}

for (const input of inputs) input.addEventListener("focus", () => activate(input));
byId("keys").addEventListener("click", (event) => {
  const key = event.target.closest("[data-key]")?.dataset.key;
  if (!key) return;
  active.value = typed(active.value, key);
  active.dispatchEvent(new Event("input", { bubbles: true }));
});
activate(active);
