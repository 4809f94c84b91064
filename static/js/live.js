// Advice is trusted only while polls succeed. Otherwise `is-offline` withdraws it (see base.css).
const poller = document.querySelector('[data-poll="advice"]');
const MISSED_POLLS = 4;
let heardMs = Date.now();
let failed = false;
const root = document.documentElement;

function inWords(seconds) {
  if (seconds < 90) return `${Math.round(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function judge() {
  // By the wall clock, which also runs while a phone sleeps.
  const ageS = Math.abs(Date.now() - heardMs) / 1000;
  const offline = failed || root.classList.contains("is-signed-out") || ageS > MISSED_POLLS * poller.dataset.everyS;
  root.classList.toggle("is-offline", offline);
  for (const age of document.querySelectorAll("[data-advice-age]")) age.textContent = inWords(ageS);
}

function polled(succeeded, source) {
  if (succeeded && source.matches("[data-poll]") && (!poller || source === poller)) {
    if (root.classList.contains("is-signed-out")) root.classList.remove("is-signed-out", "is-offline");
  }
  if (!poller || source !== poller) return;
  failed = !succeeded;
  if (succeeded) heardMs = Date.now();
  judge();
}

function wake() {
  judge();
  if (!document.hidden) poller.dispatchEvent(new Event("refresh"));
}

// htmx 4 swaps in error pages too, and a redirect leads to some other page: neither is an answer.
document.addEventListener("htmx:before:response", (event) => {
  const { sourceElement, response } = event.detail.ctx;
  // 403 on the advice: someone in a lower role has signed in, in another tab.
  if (response.status === 401 || (response.status === 403 && sourceElement === poller)) {
    event.preventDefault();
    root.classList.add("is-signed-out", "is-offline");
  }
  if (sourceElement.matches("[data-poll]") && (response.status !== 200 || response.raw.redirected)) {
    event.preventDefault();
    polled(false, sourceElement);
  }
});
document.addEventListener("htmx:error", (event) => polled(false, event.detail.ctx?.sourceElement));
document.addEventListener("htmx:after:swap", (event) => polled(true, event.detail.ctx.sourceElement));

document.addEventListener("click", (event) => {
  const menu = document.querySelector(".menu[open]");
  if (menu && !menu.contains(event.target)) menu.open = false;
});

if (poller) {
  setInterval(judge, 1000);
  document.addEventListener("visibilitychange", wake);
  addEventListener("online", wake);
}
