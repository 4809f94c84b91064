// What may be pulled, from the tablet's last word and the entries that it had not seen by then.
import { readInches, readNumber } from "./figures.js";

const STOPS_SLAB = ["broken_wire", "anchor_cracking"];
const HARMLESS = ["saved", "within", "awaits_other_end", "not_measured", "repeat", "lift_off", "logged_elsewhere"];

export const same = (a, b) => Boolean(a && b) && a.strand === b.strand && a.end === b.end;
export const isAlarm = (verdicts) => verdicts.some((each) => !HARMLESS.includes(each));
export const slabStop = (unseen) => unseen.find((entry) => STOPS_SLAB.includes(entry.what));

// A correction changes the other end's range, so its strand waits for the tablet.
export const isStopped = (unseen, strand) =>
  unseen.some((entry) => entry.strand === strand && (isAlarm(entry.verdicts) || entry.corrects || entry.refused));

export function openTargets(state, unseen) {
  if (!state.pass || slabStop(unseen)) return [];
  const pulls = unseen.filter((entry) => entry.what === "pull");
  return state.pass.targets
    .filter((target) => !isStopped(unseen, target.strand) && !pulls.some((pull) => same(pull, target)))
    .map((target) => ({ ...target, draw: drawOf(target, pulls) }));
}

function drawOf(target, pulls) {
  const first = target.both && pulls.findLast((pull) => pull.strand === target.strand);
  if (!first) return target.alone;
  const drawnIn = readInches(first.elongation, first.units);
  if (Number.isNaN(drawnIn)) return { ...target.both, centre_in: target.both.centre_in - target.alone.centre_in, is_judged: false };
  return { ...target.both, centre_in: target.both.centre_in - drawnIn };
}

export function provisionalVerdicts(state, target, typed) {
  if (!target || typed.jack !== state.jack) return ["saved"];
  const jack = state.jacks.find((each) => each.id === typed.jack);
  const over = readNumber(typed.gauge) * jack.psi_per_unit > state.pass.most_psi ? ["over_force"] : [];
  const offIn = readInches(typed.elongation, state.units) - target.draw.centre_in;
  if (Number.isNaN(offIn)) return [...over, "not_measured"];
  if (!target.draw.is_judged) return [...over, "awaits_other_end"];
  if (Math.abs(offIn) <= target.draw.tolerance_in + 1e-9) return [...over, "within"];
  return [...over, offIn < 0 ? "short" : "long"];
}
