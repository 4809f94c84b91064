// htmx fetches each moment. This keeps the slider's spoken value and the page's address in step with it.
const slider = document.querySelector("[data-slider] [type=range]");
const failed = document.querySelector("[data-slider-failed]");

document.addEventListener("htmx:after:swap", ({ detail: { ctx } }) => {
  if (ctx.sourceElement !== slider) return;
  failed.hidden = ctx.response.status === 200;
  if (!failed.hidden) return;
  const { at, whenText } = document.querySelector(".past").dataset;
  slider.setAttribute("aria-valuetext", whenText);
  if (slider.closest("[data-keeps-address]")) history.replaceState(null, "", `?at=${at}`);
});

document.addEventListener("htmx:error", ({ detail: { ctx, error } }) => {
  if (ctx?.sourceElement === slider && error?.name !== "AbortError") failed.hidden = false;
});
