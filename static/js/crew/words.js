const words = JSON.parse(document.getElementById("outbox").dataset.words);

export const byId = (id) => document.getElementById(id);
export const say = (key, values = {}) => (words[key] ?? key).replace(/\{(\w+)\}/g, (_, name) => values[name]);

// Unchanged text is left alone, or a screen reader would repeat it every second.
export function write(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}
