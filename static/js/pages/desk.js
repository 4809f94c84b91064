// Prints the sheet, and says so when the form no longer matches its results.
document.querySelector("[data-print]")?.addEventListener("click", () => window.print());
document.querySelector(".desk__form").addEventListener("input", () => {
  document.querySelector(".desk__stale")?.removeAttribute("hidden");
});
