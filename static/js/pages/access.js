// Conveniences only: each of these pages works without script.
const pad = document.querySelector("[data-pad]");
pad?.addEventListener("click", (event) => {
  const key = event.target.closest('[name="key"]')?.value;
  if (!key) return;
  event.preventDefault();
  const { pin } = pad.elements;
  pin.value = key === "back" ? pin.value.slice(0, -1) : (pin.value + key).slice(0, pin.maxLength);
});

for (const pin of document.querySelectorAll('[type="password"]:not([inputmode])')) pin.inputMode = "numeric";

const zones = document.querySelector('[data-offer-zone] [name="time_zone"]');
const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zones && [...zones.options].some((option) => option.value === ownZone)) zones.value = ownZone;

document.querySelector("[data-print]")?.addEventListener("click", () => print());
