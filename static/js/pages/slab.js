// The pull form asks for a gauge reading, in that gauge's unit, or else for a force: never both.
const fields = document.querySelector("[data-gauge-units]");
const jack = fields.querySelector("[name=jack]");

function askForOne() {
  const unit = JSON.parse(fields.dataset.gaugeUnits)[jack.value];
  const gauge = fields.querySelector("[data-field=gauge_psi]");
  gauge.hidden = !unit;
  gauge.querySelector(".field__unit").textContent = unit ?? "";
  fields.querySelector("[data-field=force_kips]").hidden = Boolean(unit);
}

if (jack) {
  jack.addEventListener("change", askForOne);
  addEventListener("pageshow", askForOne);
  askForOne();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="#"]');
  const target = link && document.getElementById(link.hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
});
