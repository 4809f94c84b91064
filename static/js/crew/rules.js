// What may be pulled, from the tablet's last word and the entries that it had not seen by then.
import { readInches, readNumber } from "./figures.js";

const STOPS_SLAB = ["broken_wire", "anchor_cracking", "too_much_force", "overdrawn", "second_miss", "slab_held"];
const NEAR_TARGET = 0.1; // further off than this share of the gauge target, only the tablet can judge a pull
const HARMLESS = ["saved", "within", "awaits_other_end", "not_measured", "repeat", "lift_off", "logged_elsewhere", "called", "call_unsent", "part", "large_set"];

export const same = (a, b) => Boolean(a && b) && a.strand === b.strand && a.end === b.end;
export const sameStrand = (a, b) => a.strand === b.strand && (a.end === "T") === (b.end === "T");
export const isAlarm = (verdicts) => verdicts.some((each) => !HARMLESS.includes(each));
export const stopsIn = (verdicts) => verdicts.filter((each) => STOPS_SLAB.includes(each));
export const slabStop = (unseen) => unseen.find((entry) => stopsIn(entry.verdicts).length);
// A pull that the phone could not judge may be one that holds the slab. One that stopped short needs a new target.
export const awaitsTablet = (unseen) => unseen.some((entry) => ["saved", "part"].some((each) => entry.verdicts.includes(each)) && !entry.refused);

// A correction changes the other end's range, so its strand waits for the tablet.
export const isStopped = (unseen, anchor) =>
  unseen.some((entry) => sameStrand(entry, anchor) && (isAlarm(entry.verdicts) || entry.corrects || entry.refused));

export const openPause = (state, unseen) =>
  state.pause && !slabStop(unseen) && !awaitsTablet(unseen) && !unseen.some((entry) => sameStrand(entry, state.pause)) ? state.pause : null;

const pullsIn = (unseen) => unseen.filter((entry) => entry.what === "pull");
const isLeft = (unseen, anchor) => !isStopped(unseen, anchor) && !pullsIn(unseen).some((pull) => same(pull, anchor));

// The tablet's own count, carried forward by what it has not seen.
export function progress(state, unseen) {
  const made = state.open.made + state.open.left.filter((each) => pullsIn(unseen).some((pull) => same(pull, each) && !pull.refused)).length;
  const left = state.open.left.filter((each) => isLeft(unseen, each));
  return { made, left, total: made + left.length };
}

export function targetsLeft(state, unseen) {
  const pulls = pullsIn(unseen);
  return (state.pass?.targets ?? [])
    .filter((target) => isLeft(unseen, target) && (!target.waits || pulls.some((pull) => sameStrand(pull, target))))
    .map((target) => ({ ...target, draw: drawOf(state, target, pulls) }));
}

export const openTargets = (state, unseen) => (slabStop(unseen) || awaitsTablet(unseen) ? [] : targetsLeft(state, unseen));

// What a pull read, as its `draw` counts it. NaN if it was not measured. The twin of site/stressing/tails.py.
export function readingIn(state, draw, typed) {
  const inches = (name) => readInches(typed[name] ?? "", typed.units ?? state.units);
  const loadedIn = typed.tail ? inches("tail") : inches("tail_seated") + (typed.seating ? inches("seating") : state.pass.set_in);
  return (typed.tail_start ? loadedIn - inches("tail_start") : inches("elongation")) + (typed.is_from_mark ? 0 : draw.mark.stands_in);
}

function drawOf(state, target, pulls) {
  const { alone, both } = target;
  const first = both && pulls.findLast((pull) => sameStrand(pull, target));
  if (!first) return alone;
  const other = state.pass.targets.find((each) => same(each, first)).alone;
  const drawnIn = readingIn(state, other, first);
  if (Number.isNaN(drawnIn)) return { ...both, centre_in: both.centre_in - other.centre_in, is_judged: false, most_in: null };
  return moved(state, both, first, drawnIn); // either end's force moves the sum alike
}

// NaN unless it was read on the pass's own jack.
export const psiOf = (state, typed) =>
  typed.jack === state.jack ? readNumber(typed.gauge) * state.jacks.find((each) => each.id === state.jack).psi_per_unit : NaN;

// The draw at the gauge reading that was typed, less what the other end has drawn.
function moved(state, draw, typed, drawnIn = 0) {
  const offKips = (psiOf(state, typed) / state.pass.gauge_psi - 1) * state.pass.force_kips || 0;
  const [centre, tolerance, most] = draw.per_kip.map((slope) => slope * offKips);
  return {
    ...draw,
    centre_in: draw.centre_in + centre - drawnIn,
    tolerance_in: draw.tolerance_in + tolerance,
    most_in: draw.most_in === null ? null : draw.most_in + most - drawnIn,
  };
}

// What a pull at that anchor is judged by. The entry keeps it, so that its correction is judged by the same.
export function basisAt(state, unseen, anchor) {
  const target = targetsLeft(state, unseen).find((each) => same(each, anchor));
  if (!target) return null;
  const last = unseen.findLast((entry) => entry.what === "pull");
  const isMiss = last?.verdicts.some((each) => each === "short" || each === "long");
  const followsMiss = isMiss || (!last?.verdicts.includes("within") && (last?.basis?.followsMiss ?? state.pass.missed_last));
  return { passId: state.pass.id, jack: state.jack, draw: target.draw, tooMuchPsi: state.pass.too_much_psi[anchor.strand - 1], followsMiss };
}

// The twin of judge_pull and pull_holds in fieldapp/engineering/method.
export function provisionalVerdicts(state, basis, typed) {
  if (!basis || basis.passId !== state.pass?.id || basis.jack !== state.jack) return ["saved"];
  const psi = psiOf(state, typed);
  const flags = [psi > state.pass.most_psi && "over_force", psi > basis.tooMuchPsi + 0.01 && "too_much_force"].filter(Boolean);
  const isMarkedElsewhere = (typed.mark_gauge || null) !== basis.draw.mark.gauge;
  if (isMarkedElsewhere || psi <= state.pass.part_psi || !(Math.abs(psi / state.pass.gauge_psi - 1) <= NEAR_TARGET + 1e-9)) return [...flags, "saved"];
  const draw = moved(state, basis.draw, typed);
  const drawnIn = readingIn(state, draw, typed);
  const inches = (name) => readInches(typed[name] ?? "", state.units);
  const setIn = typed.tail && typed.tail_seated ? inches("tail") - inches("tail_seated") : inches("seating");
  if (setIn > state.pass.most_set_in + 1e-6) flags.push("large_set");
  if (Number.isNaN(drawnIn) || draw.most_in === null) return [...flags, "not_measured"];
  const offIn = drawnIn - draw.centre_in;
  const isMiss = draw.is_judged && Math.abs(offIn) > draw.tolerance_in + 1e-9;
  const verdict = isMiss ? (offIn < 0 ? "short" : "long") : draw.is_judged ? "within" : "awaits_other_end";
  const stop = drawnIn > draw.most_in ? ["overdrawn"] : isMiss && basis.followsMiss ? ["second_miss"] : [];
  return [verdict, ...flags, ...stop];
}
