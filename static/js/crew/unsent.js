// How many entries are unsent, and each one that the tablet refused.
import * as outbox from "./outbox.js";
import { byId, say, write } from "./words.js";

let drawn = "";

// `editorOf(entry)` gives a function if this page can edit that entry.
export function showUnsent(editorOf = () => null) {
  const entries = outbox.waiting();
  write("unsent", entries.length ? say("unsent", { count: entries.length }) : say("all_sent"));
  const refused = entries.filter((entry) => entry.refused);
  const wanted = JSON.stringify([refused, refused.map((entry) => !editorOf(entry)), outbox.isVolatile()]);
  if (wanted === drawn) return;
  drawn = wanted;
  const notices = refused.map((entry) => notice(entry, editorOf(entry)));
  if (outbox.isVolatile()) {
    notices.push(Object.assign(document.createElement("p"), { className: "refused tone-warning", textContent: say("not_kept") }));
  }
  byId("outbox").replaceChildren(...notices);
  byId("outbox").hidden = !notices.length;
}

function notice(entry, edit) {
  const box = byId("refused-entry").content.cloneNode(true);
  box.querySelector("strong").textContent = `${say("refused")}: ${entry.slab} · ${say(entry.end === "T" ? "transverse" : "anchor", entry)}`;
  box.querySelector("[data-typed]").textContent = `${entry.summary} · ${entry.author}`;
  box.querySelector("[data-why]").textContent = entry.refused;
  Object.assign(box.querySelector("[name=edit]"), { hidden: !edit, onclick: edit });
  box.querySelector("[name=retry]").onclick = () => outbox.keep({ ...entry, refused: "" });
  box.querySelector("[name=discard]").onclick = () => confirm(say("confirm_discard")) && outbox.drop(entry.id);
  return box;
}
