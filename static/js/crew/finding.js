// The dialog that reports a broken wire, slipped wedges, a cracked anchor or a lift-off.
import { readNumber } from "./figures.js";
import { nameOf } from "./panel.js";
import { same } from "./rules.js";
import { byId, say, write } from "./words.js";

// `report(anchor, values)` is called with what is chosen.
export function askForFinding(state, anchor, last, jack, report) {
  const options = state.anchors.map((each, place) => new Option(nameOf(state, each), place, false, same(each, anchor)));
  byId("finding-anchor").replaceChildren(...options);
  // After a pull the page moves on, but the trouble may be with the strand just left.
  byId("finding-last").hidden = !last || same(last, anchor);
  write("finding-last", last ? say("last_pulled", { anchor: nameOf(state, last) }) : "");
  byId("finding-problem").hidden = true;
  byId("finding").showModal();
  byId("finding").onclick = (event) => {
    const what = event.target.closest("button")?.value;
    if (!what || !byId("finding").open) return;
    const gauge = what === "lift_off" ? byId("lift-off").value : "";
    if (what === "lift_off" && !(jack && readNumber(gauge) >= 0)) {
      write("finding-problem", say("bad_gauge"));
      byId("finding-problem").hidden = false;
      return byId("lift-off").focus();
    }
    byId("finding").close();
    const summary = gauge ? `${say(what)} ${gauge} ${jack.unit}` : say(what);
    const values = { what, gauge, summary, jack: jack?.id, gauge_unit: jack?.unit, note: byId("finding-note").value };
    byId("finding-note").value = byId("lift-off").value = "";
    report(state.anchors[byId("finding-anchor").value], { ...values, verdicts: [what] });
  };
}
