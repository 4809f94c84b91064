// What this tab keeps through a reload. Never a target.
const keyOf = (name) => `crew-${name}:${location.pathname}`;

export function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(keyOf(name)));
  } catch {
    return null;
  }
}

export function remember(name, value) {
  try {
    sessionStorage.setItem(keyOf(name), JSON.stringify(value));
  } catch {
    // Then it lasts as long as the page.
  }
  return value;
}
