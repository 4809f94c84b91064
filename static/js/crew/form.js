// A pull's two figures or a pause's one, their keys, and the rarer fields under them.
import { readInches, readNumber } from "./figures.js";
import { byId, say, write } from "./words.js";

const [gauge, elongation, seating, jack, cardTime, unmeasured] = ["gauge", "elongation", "seating", "jack", "card-time", "unmeasured"].map(byId);
const drawn = byId("drawn"); // a field of its own, so that a check can never be logged as a pull
const MOST = { gaugePsi: 30000, elongationIn: 120, seatingIn: 12 }; // as PullReport has them
let active = gauge;
let jackChosen = false;
let listedJacks = "";

export const isTyping = () => Boolean(gauge.value || elongation.value || seating.value);
export const timeFromCard = () => cardTime.value;
export const jackOf = (state) => state.jacks.find((each) => each.id === jack.value);

export const isAtPause = () => !byId("at-pause").hidden;

function activate(input) {
  active = isAtPause() ? drawn : input;
  for (const each of [gauge, elongation, drawn]) each.parentElement.classList.toggle("is-active", each === active);
}

export function askAtPause(isAsked) {
  if (isAsked === isAtPause()) return;
  byId("at-pause").hidden = !isAsked;
  byId("figures").hidden = byId("more").hidden = isAsked;
  complain();
  activate(gauge);
}

export const forgetPause = () => (drawn.value = "");
export const refusePause = (why) => complain(drawn, why);

export function fill(values = {}) {
  for (const input of [gauge, elongation, seating]) input.value = values[input.id] ?? "";
  unmeasured.checked = values.elongation === "";
  if ("jack" in values) jack.value = values.jack;
  complain();
  activate(gauge);
  if (document.activeElement === elongation) gauge.focus({ preventScroll: true });
}

export function reset(time = "") {
  fill();
  cardTime.value = time;
  jackChosen = false;
}

export function label(state) {
  if (listedJacks !== JSON.stringify(state.jacks)) {
    const chosen = jack.value;
    listedJacks = JSON.stringify(state.jacks);
    jack.replaceChildren(...state.jacks.map((each) => new Option(each.name, each.id)), new Option(say("no_jack"), ""));
    jack.value = chosen;
  }
  if (!jackChosen && !isTyping()) jack.value = state.jack;
  const isSi = state.units === "si";
  write("gauge-label", say(jack.value ? "gauge" : "force"));
  write("gauge-unit", jackOf(state)?.unit ?? (isSi ? "kN" : "kips"));
  write("lift-off-unit", jackOf(state)?.unit ?? "");
  for (const id of ["elongation-unit", "drawn-unit", "seating-unit"]) write(id, isSi ? "mm" : "in");
  for (const key of document.querySelectorAll("[data-fraction]")) key.disabled = isSi;
}

function complain(input, why) {
  for (const each of [gauge, elongation, drawn, seating]) {
    each.setAttribute("aria-invalid", each === input);
    each.closest(".field").classList.toggle("is-wrong", each === input);
  }
  byId("problem").hidden = !input;
  write("problem", input ? why : "");
  if (input === seating) byId("more").open = true;
  input?.focus();
  return null;
}

const badLength = (state, input, key) => say(state.units === "us" && input.value.includes("/") ? "bad_fraction" : key);

export function readAtPause(state) {
  if (!drawn.value.trim()) return complain(drawn, say("check_missing"));
  if (!(readInches(drawn.value, state.units) <= MOST.elongationIn)) return complain(drawn, badLength(state, drawn, "bad_elongation"));
  complain();
  return drawn.value;
}

// What was typed, or null after marking what is wrong with it.
export function read(state) {
  if (!gauge.value.trim()) return complain(gauge, say("missing"));
  if (!(readNumber(gauge.value) * (jackOf(state)?.psi_per_unit ?? 1) <= MOST.gaugePsi)) return complain(gauge, say("bad_gauge"));
  if (!elongation.value.trim() && !unmeasured.checked) return complain(elongation, say("missing"));
  for (const input of [elongation, seating].filter((each) => each.value.trim())) {
    if (readInches(input.value, state.units) <= MOST[`${input.id}In`]) continue;
    return complain(input, badLength(state, input, `bad_${input.id}`));
  }
  const figures = [gauge, elongation].filter((each) => each.value).map((each) => `${each.value} ${byId(`${each.id}-unit`).textContent}`);
  return {
    jack: jack.value,
    gauge: gauge.value,
    gauge_unit: jackOf(state)?.unit ?? "",
    elongation: elongation.value,
    seating: seating.value,
    card_time: cardTime.value,
    summary: figures.join(" · "),
  };
}

for (const input of [gauge, elongation]) input.addEventListener("focus", () => activate(input));
jack.addEventListener("change", () => (jackChosen = true));
byId("keys").addEventListener("click", (event) => {
  const key = event.target.closest("[data-key]")?.dataset.key;
  if (key === "next") activate(active === gauge ? elongation : gauge);
  else if (key === "erase") active.value = active.value.slice(0, -1);
  else if (key) active.value += key;
});
activate(gauge);
