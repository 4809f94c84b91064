// The second half of a double tap must not press what the first half brought under the finger.
const [WITHIN_MS, WITHIN_PX] = [400, 24];
const controlOf = (element) => element?.closest("button, a, label, summary");
let last = null;

function guard(event) {
  if (!event.detail) return; // from a keyboard
  const { clientX: x, clientY: y, timeStamp } = event;
  const control = controlOf(event.target);
  const isSecond = last && timeStamp - last.timeStamp < WITHIN_MS && Math.hypot(x - last.x, y - last.y) < WITHIN_PX;
  if (isSecond && control && control !== last.control && control === controlOf(document.elementFromPoint(last.x, last.y))) {
    event.preventDefault();
    return event.stopPropagation();
  }
  last = { x, y, timeStamp, control };
}

addEventListener("click", guard, true);
