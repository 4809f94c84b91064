// A channel that carries on a probe takes that probe's name and place.
const carriesOn = document.querySelector("[name=carries_on]");

function askOnlyForANewProbe() {
  for (const name of ["probe", "role", "late", "lead"]) {
    const field = document.querySelector(`#assign [data-field=${name}]`);
    if (field) field.hidden = Boolean(carriesOn.value);
  }
}

if (carriesOn) {
  carriesOn.addEventListener("change", askOnlyForANewProbe);
  addEventListener("pageshow", askOnlyForANewProbe);
}

// Said at once, not after a long upload.
const file = document.querySelector("[data-largest]");
file?.addEventListener("change", () => {
  file.setCustomValidity(file.files[0]?.size > file.dataset.largest ? file.dataset.tooLarge : "");
  file.reportValidity();
});
