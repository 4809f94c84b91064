// Sends the elongation at a jack check's pause. It asks for a permission, so it is never queued.
import * as form from "./form.js";
import { remember } from "./memory.js";
import { newId, sendNow } from "./outbox.js";
import { byId, say } from "./words.js";

let sent = null; // the same figure sent again keeps its id, so the tablet logs it once

export const isAsking = () => Boolean(sent?.isAsking);
export const hasFailed = () => Boolean(sent?.verdict) && sent.verdict !== "within";

export function forget() {
  sent = null;
  form.forgetPause();
}

export async function send(state, elongation) {
  const { id: pass_id, strand, end } = state.pause;
  const check = (sent = { id: sent?.elongation === elongation ? sent.id : newId(), elongation, isAsking: true });
  const { body } = await sendNow(byId("crew").dataset.checkUrl, { id: check.id, pass_id, strand, end, elongation, units: state.units, jack: state.jack });
  if (body?.id) remember("last", body.id);
  Object.assign(check, { isAsking: false, verdict: body?.verdict });
  if (!check.verdict && check === sent) form.refusePause(body?.refused ?? say("check_unanswered"));
}
