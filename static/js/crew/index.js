import { send } from "./outbox.js";
import { showUnsent } from "./unsent.js";

async function sendForEver() {
  showUnsent();
  await send();
  showUnsent();
  setTimeout(sendForEver, 2000);
}

sendForEver();
