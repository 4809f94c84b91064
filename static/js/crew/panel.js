// Draws the target, the verdict and the list of strands. It decides nothing.
import { range } from "./figures.js";
import { isAlarm } from "./rules.js";
import { byId, say, write } from "./words.js";

const TONES = { go: "go", pause: "info", stop: "alarm", wait: "plain", done: "plain" };

export const nameOf = (state, anchor) => say(anchor.end === "T" ? "transverse" : state.anchors.some((each) => each.end === "B") ? "anchor" : "strand", anchor);
export const verdictText = (verdicts) =>
  [...new Set(isAlarm(verdicts) ? verdicts.filter((each) => isAlarm([each])) : verdicts)].map((each) => say(each)).join(". ");

function strokesOf({ strokes }) {
  return strokes === 1 ? "" : `${strokes ? say("strokes", { count: strokes }) : say("some_strokes")} ${say("ram_end")}`;
}

// With a `target` it is a go, and with a `pause` a go as far as that.
// Otherwise `title` and `detail` say why not, and `buttons` are the ways on, each with its label if that varies.
export function showTarget(state, heading, { look, target, pause, notes = [], title = "", detail = "", buttons = {} }) {
  const go = pause ?? (target && state.pass);
  byId("target").className = `target tone-${TONES[look]}`;
  byId("target").dataset.state = look;
  write("anchor", heading);
  write("target-state", say(look));
  byId("go").hidden = !go;
  byId("no-go").hidden = Boolean(go);
  const jack = go && state.jacks.find((each) => each.id === state.jack);
  const mark = pause?.mark ?? target?.draw.mark ?? { how: "none" };
  const how = target?.was_paused && mark.how !== "none" ? "same" : mark.how;
  write("target-mark", how === "none" ? "" : say(how, { gauge: `${mark.gauge}\u00a0${jack.unit}` }));
  write("target-gauge", go?.gauge ?? "");
  write("target-unit", jack?.unit ?? "");
  write("target-note", notes.filter(Boolean).map((each) => say(each, { gauge: `${go.gauge} ${jack.unit}` })).join(" "));
  write("target-strokes", target ? strokesOf(target.draw) : "");
  write("target-jack", jack?.name ?? "");
  write("target-force", go?.force ?? "");
  write("target-range", pause?.range ?? (target ? range(target.draw, state.units) : ""));
  const what = say(how === "none" ? "range_own" : "range_from_mark");
  write("range-label", pause || target?.draw.is_judged ? what : say("guide", { what }));
  write("why", title);
  write("why-detail", detail);
  for (const id of ["mistyped", "call", "resume", "walk", "sign-in"]) {
    byId(id).hidden = !buttons[id];
    if (typeof buttons[id] === "string") write(id, buttons[id]);
  }
}

export function showVerdict(verdict) {
  byId("verdict").hidden = !verdict;
  if (!verdict) return;
  const { verdicts, isProvisional, detail } = verdict;
  const isWarning = ["large_set", "part", "call_unsent"].some((each) => verdicts.includes(each));
  const tone = isAlarm(verdicts) ? "alarm" : isWarning ? "warning" : verdicts.includes("within") ? "go" : "info";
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
