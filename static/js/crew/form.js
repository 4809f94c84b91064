// A pull's figures or a pause's one, and the rarer fields under them.
import { readInches, readNumber } from "./figures.js";
import { activate } from "./keys.js";
import { recall, remember } from "./memory.js";
import { byId, say, write } from "./words.js";

const FIGURES = ["gauge", "elongation", "seating", "tail_start", "tail", "tail_seated"];
const inputOf = (name) => byId(name.replace("_", "-"));
const [gauge, elongation, seating, tailStart, tail, tailSeated] = FIGURES.map(inputOf);
const [jack, markGauge, cardTime, unmeasured, byTails, atTarget] = ["jack", "mark-gauge", "card-time", "unmeasured", "by-tails", "at-target"].map(byId);
const drawn = byId("drawn"); // a field of its own, so that a check can never be logged as a pull
const MOST = { gaugePsi: 30000, elongationIn: 120, seatingIn: 12, tailIn: 240 }; // as PullReport has them
let basis = { how: "none" }; // what the lengths are measured from; see `measureFrom`
let markedFor = "";
let jackChosen = false;
let listedJacks = "";

export const isTyping = () => FIGURES.some((name) => inputOf(name).value);
export const timeFromCard = () => cardTime.value;
export const jackOf = (state) => state.jacks.find((each) => each.id === jack.value);
export const isAtPause = () => !byId("at-pause").hidden;

const isConfirmed = () => atTarget.getAttribute("aria-pressed") === "true";
const confirm = (isSo) => atTarget.setAttribute("aria-pressed", isSo);
const isNewMark = () => !["none", "same"].includes(basis.how);
const knownTail = () => (basis.how === "same" && basis.tail) || "";
// An old mark whose tail length nobody took cannot be a tail's start.
const isFromMark = () => basis.how !== "none" && !(byTails.checked && basis.how === "same" && !basis.tail && !basis.isTyped);
const firstLength = () => (!byTails.checked ? elongation : knownTail() || tailStart.value ? tail : tailStart);

export function askAtPause(isAsked) {
  if (isAsked === isAtPause()) return;
  byId("at-pause").hidden = !isAsked;
  byId("figures").hidden = byId("more").hidden = isAsked;
  complain();
  activate(isAsked ? drawn : gauge);
}

export const forgetPause = () => (drawn.value = "");
export const refusePause = (why) => complain(drawn, why);
export const ask = (question) => complain({ gauge, drawn }[question.about] ?? (byTails.checked ? tail : elongation), say(question.key, question));

// "At target" meant another target.
function forgetTarget() {
  if (isConfirmed()) gauge.value = "";
  confirm(false);
}

// A reading belongs to one gauge.
export function changeJack(jackId) {
  [jack.value, gauge.value, markGauge.value, markedFor] = [jackId, "", "", ""];
  confirm(false);
  complain();
  activate(gauge);
}

// What is typed so far. A confirmed gauge is left out, because that is a target.
export function draft() {
  const figures = Object.fromEntries(FIGURES.map((name) => [name, name === "gauge" && isConfirmed() ? "" : inputOf(name).value]));
  return { figures, jack: jack.value, markGauge: markGauge.value, markedFor, cardTime: cardTime.value };
}

export function restore(kept) {
  reset(kept.cardTime);
  for (const name of FIGURES) inputOf(name).value = kept.figures[name];
  if (isTyping()) [jack.value, markGauge.value, markedFor] = [kept.jack, kept.markGauge, kept.markedFor];
  byId("more").open ||= Boolean(kept.cardTime);
}

export function clear() {
  for (const name of FIGURES) inputOf(name).value = "";
  unmeasured.checked = false;
  markedFor = "";
  confirm(false);
  complain();
  activate(isAtPause() ? drawn : gauge);
  if (document.activeElement?.closest("#pull .field")) gauge.focus({ preventScroll: true });
}

export function reset(time = "") {
  clear();
  cardTime.value = time;
  jackChosen = false;
  byTails.checked = Boolean(recall("tails"));
}

// An entry as it was typed, to be changed.
export function fill(entry) {
  for (const name of FIGURES) inputOf(name).value = entry[name] ?? "";
  byTails.checked = Boolean(entry.tail_start);
  unmeasured.checked = !entry.elongation && !entry.tail_start;
  [jack.value, markGauge.value, jackChosen] = [entry.jack, entry.mark_gauge ?? "", true];
  basis = { how: entry.mark_gauge ? "at_gauge" : entry.is_from_mark ? "same" : "none", together: entry.together, isTyped: true };
  confirm(Boolean(entry.gauge_confirmed));
  activate(firstLength());
}

// `mark` has the tablet's `how`, and with a target its `gauge`. Only a crew that is recording may change that.
export function measureFrom(anchor, mark, isGo) {
  const key = `${anchor.strand}${anchor.end}`;
  if (isGo || key !== markedFor) markGauge.value = mark.gauge ?? "";
  [basis, markedFor] = [mark, key];
}

export function listJacks(jacks) {
  if (listedJacks === JSON.stringify(jacks)) return;
  const chosen = jack.value;
  listedJacks = JSON.stringify(jacks);
  jack.replaceChildren(...jacks.map((each) => new Option(each.name, each.id)), new Option(say("no_jack"), ""));
  jack.value = chosen;
}

// `target` is the gauge reading to pull to, if the panel shows one. Its jack is then the only choice.
export function label(state, jackId, target) {
  if (target || (!jackChosen && !isTyping())) [jack.value, jackChosen] = [jackId, false];
  if (target && isConfirmed() && gauge.value !== target) forgetTarget();
  atTarget.value = target ?? "";
  atTarget.hidden = !target;
  byId("recorded").hidden = Boolean(target) || isAtPause();
  byId("mark-gauge-field").hidden = !isNewMark();
  byId("elongation-field").hidden = byTails.checked;
  byId("tails").hidden = !byTails.checked || isAtPause();
  tailStart.placeholder = knownTail();
  const isSi = state.units === "si";
  write("gauge-label", say(jack.value ? "gauge" : "force"));
  write("elongation-label", say(isFromMark() ? "from_mark" : "elongation"));
  write("tail-start-label", say(isFromMark() ? "tail_at_mark" : "tail_before"));
  for (const id of ["gauge", "mark-gauge"]) write(`${id}-unit`, jackOf(state)?.unit ?? (isSi ? "kN" : "kips"));
  write("lift-off-unit", jackOf(state)?.unit ?? "");
  for (const id of ["elongation", "drawn", "seating", "tail-start", "tail", "tail-seated"]) write(`${id}-unit`, isSi ? "mm" : "in");
  for (const key of document.querySelectorAll("[data-fraction]")) key.hidden = isSi;
}

function complain(input, why) {
  for (const each of [...FIGURES.map(inputOf), drawn, markGauge]) {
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

// The field at fault and what to say of it, if the lengths cannot be so.
function faultIn(state, typed) {
  const inches = (name) => readInches(typed[name], state.units);
  const mosts = { elongation: MOST.elongationIn, seating: MOST.seatingIn, tail_start: MOST.tailIn, tail: MOST.tailIn, tail_seated: MOST.tailIn };
  const bad = Object.keys(mosts).find((name) => typed[name] && !(inches(name) <= mosts[name]));
  if (bad) return [inputOf(bad), badLength(state, inputOf(bad), bad === "seating" ? "bad_seating" : "bad_elongation")];
  if (!typed.elongation && !typed.tail && !typed.tail_seated) return unmeasured.checked && !typed.tail_start ? null : [firstLength(), say("missing")];
  if (typed.elongation) return null;
  if (!typed.tail_start) return [tailStart, say("tail_shorter")];
  if (inches(typed.tail ? "tail" : "tail_seated") < inches("tail_start") - (typed.tail ? 0 : (state.pass?.set_in ?? 0))) return [typed.tail ? tail : tailSeated, say("tail_shorter")];
  return inches("tail_seated") > inches("tail") ? [tailSeated, say("tail_longer")] : null;
}

// What was typed, or null after marking what is wrong with it.
export function read(state) {
  const typed = Object.fromEntries(FIGURES.map((name) => [name, inputOf(name).value.trim()]));
  Object.assign(typed, byTails.checked ? { elongation: "" } : { tail_start: "", tail: "", tail_seated: "" });
  if (typed.tail || typed.tail_seated) typed.tail_start ||= knownTail();
  if (!typed.gauge) return complain(gauge, say("missing"));
  if (!(readNumber(typed.gauge) * (jackOf(state)?.psi_per_unit ?? 1) <= MOST.gaugePsi)) return complain(gauge, say("bad_gauge"));
  const fault = faultIn(state, typed);
  if (fault) return complain(...fault);
  const markedAt = isNewMark() ? markGauge.value.trim() : "";
  if (isNewMark() && !markedAt) return complain(markGauge, say("no_mark"));
  if (isNewMark() && !(readNumber(markedAt) < readNumber(typed.gauge) || readNumber(markedAt) === 0)) return complain(markGauge, say("bad_mark"));
  complain();
  const lengths = [typed.elongation, typed.tail_start, typed.tail, typed.tail_seated].filter(Boolean).join(" → ");
  const unitOf = (input) => byId(`${input.id}-unit`).textContent;
  return {
    ...typed,
    jack: jack.value,
    gauge_unit: jackOf(state)?.unit ?? "",
    gauge_confirmed: isConfirmed(),
    is_from_mark: isFromMark(),
    mark_gauge: markedAt,
    together: Boolean(basis.together),
    card_time: cardTime.value,
    summary: [`${typed.gauge} ${unitOf(gauge)}`, lengths && `${lengths} ${unitOf(elongation)}`].filter(Boolean).join(" · "),
  };
}

atTarget.addEventListener("click", () => {
  gauge.value = atTarget.value;
  confirm(true);
  complain();
  activate(firstLength());
});
gauge.addEventListener("input", () => confirm(false));
jack.addEventListener("change", () => (jackChosen = true));
byTails.addEventListener("change", () => {
  remember("tails", byTails.checked);
  for (const input of [elongation, tailStart, tail, tailSeated]) input.value = "";
  complain();
  activate(gauge);
  requestAnimationFrame(() => byId("log").scrollIntoView({ block: "end" })); // the tails push Log off a phone
});
byTails.checked = Boolean(recall("tails"));
