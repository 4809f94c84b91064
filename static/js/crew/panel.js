// Draws the target, the verdict and the list of strands. It decides nothing.
import { range } from "./figures.js";
import { isAlarm } from "./rules.js";
import { byId, say, write } from "./words.js";

const TONES = { go: "go", pause: "info", stop: "alarm", wait: "plain", done: "plain" };

export const nameOf = (state, anchor) => say(state.anchors.some((each) => each.end === "B") ? "anchor" : "strand", anchor);
export const verdictText = (verdicts) =>
  [...new Set(isAlarm(verdicts) ? verdicts.filter((each) => isAlarm([each])) : verdicts)].map((each) => say(each)).join(". ");

// With a `target` it is a go, and with a `pause` a go as far as that.
// Otherwise `title` and `detail` say why not, and `button` is the way on.
export function showTarget(state, heading, { look, target, pause, note, title = "", detail = "", button }) {
  const mark = pause ?? (target && state.pass);
  byId("target").className = `target tone-${TONES[look]}`;
  byId("target").dataset.state = look;
  write("anchor", heading);
  write("target-state", say(look));
  byId("go").hidden = !mark;
  byId("no-go").hidden = Boolean(mark);
  const jack = mark && state.jacks.find((each) => each.id === state.jack);
  write("target-gauge", mark?.gauge ?? "");
  write("target-unit", jack?.unit ?? "");
  write("target-note", note ? say(note, { gauge: `${mark.gauge} ${jack.unit}` }) : "");
  write("target-jack", jack?.name ?? "");
  write("target-force", mark?.force ?? "");
  write("target-range", pause?.range ?? (target ? range(target.draw, state.units) : ""));
  write("range-label", say(pause || target?.draw.is_judged ? "elongation" : "guide"));
  write("resume", say(state.pause ? "back_to_check" : "next_strand"));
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
