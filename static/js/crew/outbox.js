// Entries wait here until the tablet has them. Each has its own key, so two tabs cannot overwrite each other,
// and its own id, so sending it twice stores it once.
import { byId, say } from "./words.js";

const PREFIX = "crew-entry:";
const TIMEOUT_MS = 6000;
const unstored = new Map(); // when storage is full or forbidden
let csrfToken = null;

export const isVolatile = () => unstored.size > 0;

export function waiting() {
  const found = new Map();
  try {
    for (const key of Object.keys(localStorage).filter((each) => each.startsWith(PREFIX))) {
      const entry = JSON.parse(localStorage.getItem(key));
      if (entry) found.set(entry.id, entry);
    }
  } catch {
    // Then there are only those in memory.
  }
  return [...new Map([...found, ...unstored]).values()].sort((a, b) => a.place - b.place);
}

export function keep(entry) {
  try {
    localStorage.setItem(PREFIX + entry.id, JSON.stringify(entry));
    unstored.delete(entry.id);
  } catch {
    unstored.set(entry.id, entry);
  }
  return entry;
}

export const newId = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
export const add = (values) => keep({ ...values, id: newId(), place: (waiting().at(-1)?.place ?? 0) + 1 });

export function drop(id) {
  unstored.delete(id);
  try {
    localStorage.removeItem(PREFIX + id);
  } catch {
    // It was never stored.
  }
}

// Status 0 is no answer.
export async function ask(url, entry) {
  const giveUp = new AbortController();
  const timer = setTimeout(() => giveUp.abort(), TIMEOUT_MS);
  const options = { headers: { Accept: "application/json" }, cache: "no-store", redirect: "error", signal: giveUp.signal };
  if (entry) {
    Object.assign(options, { method: "POST", body: JSON.stringify(entry) });
    Object.assign(options.headers, { "Content-Type": "application/json", "X-CSRFToken": csrfToken });
  }
  try {
    const response = await fetch(url, options);
    const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
    return { status: response.status, body: isJson ? await response.json() : null };
  } catch {
    return { status: 0, body: null };
  } finally {
    clearTimeout(timer);
  }
}

const freshToken = async () => (await ask(byId("outbox").dataset.tokenUrl)).body?.csrf_token;

// For what must not wait here: it is tried once, and not kept.
export async function sendNow(url, entry) {
  csrfToken = await freshToken();
  return csrfToken ? ask(url, entry) : { status: 0, body: null };
}

// In order, stopping at the first that may yet get through. One that is refused stays, and the rest go on.
export async function send(onAnswer = () => {}) {
  for (let entry; (entry = waiting().find((each) => !each.refused)); ) {
    csrfToken ??= await freshToken();
    if (!csrfToken) return;
    const { status, body } = await ask(entry.url, entry);
    if (status === 200 && body?.id === entry.id) {
      drop(entry.id);
      onAnswer(entry, body);
    } else if ([404, 413, 422, 500].includes(status)) {
      onAnswer(keep({ ...entry, refused: body?.refused ?? say("failed") }), null);
    } else {
      csrfToken = null;
      return;
    }
  }
}

addEventListener("beforeunload", (event) => isVolatile() && event.preventDefault());
