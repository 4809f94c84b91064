// Time that has passed. A sleeping phone stops performance.now(), and Date.now() can be set back,
// so each step takes the longer of the two. The phone's time of day is never used.
let [wallMs, steadyMs, passedMs, setBackMs] = [Date.now(), performance.now(), 0, 0];

export function stopwatch() {
  const [wall, steady] = [Date.now(), performance.now()];
  const stepMs = steady - steadyMs;
  passedMs += wall - wallMs > stepMs + 50 ? wall - wallMs : stepMs;
  setBackMs += Math.max(wallMs - wall, 0);
  [wallMs, steadyMs] = [wall, steady];
  return { passedMs, setBackMs };
}

export const secondsSince = (mark) => (stopwatch().passedMs - mark.passedMs) / 1000;

// A clock that was set back could hide a sleep of any length.
export const wasSetBack = (mark) => stopwatch().setBackMs - mark.setBackMs > 2000;
