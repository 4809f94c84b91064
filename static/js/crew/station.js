// "I am at End A, with jack J2." Each pass asks again, since the jack in hand may have changed.
import { recall, remember } from "./memory.js";
import { byId, say, write } from "./words.js";

const form = byId("station");
let station = recall("station");
let isChanging = false;
let listed = "";

export const query = () => (station ? { end: station.end, jack: station.jack, together: station.together } : {});
export const current = (state) => (state.open && station?.passId === state.open.id ? station : null);
export const isAsking = (state) => Boolean(state.open) && (isChanging || !current(state));
export const change = () => (isChanging = true);
export const moveTo = (end) => (station = remember("station", { ...station, end }));

// A target is for one jack and its gauge, so the tablet must have answered for this very station.
export function fits(state) {
  const here = current(state);
  return Boolean(here) && state.jack === here.jack && state.together === here.together && (!state.pause || state.open.ends.length < 2 || state.end === here.end);
}

function choices(name, options, chosen) {
  const labels = options.map(([value, text]) => {
    const input = Object.assign(document.createElement("input"), { type: "radio", name, value, required: true });
    input.checked = options.length === 1 || value === chosen;
    const label = Object.assign(document.createElement("label"), { className: "check" });
    label.append(input, text);
    return label;
  });
  byId(`station-${name}s`).querySelector("div").replaceChildren(...labels);
}

// With one end and one jack there is nothing to ask.
export function settle(state) {
  if (!state.open || current(state) || state.open.ends.length > 1 || state.jacks.length > 1) return;
  station = remember("station", { passId: state.open.id, end: state.open.ends[0], jack: state.jacks[0].id, together: false });
}

export function show(state, isShown, note) {
  form.hidden = !isShown;
  byId("station-note").hidden = !note;
  write("station-note", note);
  const wanted = isShown ? JSON.stringify([state.open.id, state.jacks]) : "";
  if (wanted === listed) return;
  listed = wanted;
  if (!isShown) return;
  const { id, ends } = state.open;
  choices("end", ends.map((end) => [end, say("end", { end })]), current(state)?.end);
  choices("jack", state.jacks.map((each) => [each.id, each.name]), current(state)?.jack);
  form.dataset.pass = id;
  form.elements.together.checked = ends.length > 1 && Boolean(current(state)?.together);
  byId("station-ends").hidden = byId("station-two").hidden = ends.length < 2;
}

// `then` is given the jack if it is another than before.
export function onChosen(then) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const [chosen, was] = [new FormData(form), station];
    station = remember("station", { passId: form.dataset.pass, end: chosen.get("end"), jack: chosen.get("jack"), together: chosen.has("together") });
    isChanging = false;
    then(station.jack === was?.jack ? null : station.jack);
  });
}
