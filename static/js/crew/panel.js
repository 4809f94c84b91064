// Draws the target, the verdict and the list of strands. It decides nothing.
import { range } from "./figures.js";
import { isAlarm } from "./rules.js";
import { byId, say, write } from "./words.js";

const TONES = { go: "go", stop: "alarm", wait: "plain", done: "plain" };

export const nameOf = (state, anchor) => say(state.anchors.some((each) => each.end === "B") ? "anchor" : "strand", anchor);
export const verdictText = (verdicts) =>
  [...new Set(isAlarm(verdicts) ? verdicts.filter((each) => isAlarm([each])) : verdicts)].map((each) => say(each)).join(". ");

// With a `target` it is a go. Otherwise `title` and `detail` say why not, and `button` is the way on.
export function showTarget(state, heading, { look, target, title = "", detail = "", button }) {
  byId("target").className = `target tone-${TONES[look]}`;
  byId("target").dataset.state = look;
  write("anchor", heading);
  write("target-state", say(look));
  byId("go").hidden = !target;
  byId("no-go").hidden = Boolean(target);
  const jack = target && state.jacks.find((each) => each.id === state.jack);
  write("target-gauge", target ? state.pass.gauge : "");
  write("target-unit", jack?.unit ?? "");
  write("target-jack", jack?.name ?? "");
  write("target-force", target ? state.pass.force : "");
  write("target-range", target ? range(target.draw, state.units) : "");
  write("range-label", say(target?.draw.is_judged ? "elongation" : "guide"));
  write("why", title);
  write("why-detail", detail);
  for (const id of ["understood", "resume", "sign-in"]) byId(id).hidden = id !== button;
}

export function showVerdict(verdict) {
  byId("verdict").hidden = !verdict;
  if (!verdict) return;
  const { verdicts, isProvisional, detail } = verdict;
  const tone = isAlarm(verdicts) ? "alarm" : verdicts.includes("within") ? "go" : "info";
  byId("verdict").className = `verdict tone-${tone}`;
  byId("verdict").dataset.provisional = Boolean(isProvisional);
  write("verdict-title", verdictText(verdicts) + (isProvisional ? ` · ${say("provisional")}` : ""));
  write("verdict-detail", detail);
}

export function listStrands(state, standingOf, choose) {
  const tones = { to_pull: "go", stopped: "alarm" };
  const buttons = state.anchors.map((anchor) => {
    const [button, name, standing] = ["button", "strong", "small"].map((tag) => document.createElement(tag));
    name.textContent = `${anchor.strand} ${anchor.end}`;
    standing.textContent = say(standingOf(anchor));
    button.className = `tone-${tones[standingOf(anchor)] ?? "plain"}`;
    button.dataset.anchor = anchor.strand + anchor.end;
    button.onclick = () => choose(anchor);
    button.append(name, standing);
    return button;
  });
  byId("strand-list").replaceChildren(...buttons);
}
