// Not a module, so that it runs before the first paint and a night page never flashes white.
(() => {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const systemTheme = () => (system.matches ? "night" : "day");
  let chosen = null;
  try {
    chosen = localStorage.getItem("theme");
  } catch {
    // Without storage, a choice lasts as long as the page.
  }

  function apply() {
    root.dataset.theme = chosen || systemTheme();
    document.querySelector("[data-theme-toggle]")?.setAttribute("aria-pressed", root.dataset.theme === "night");
    document.dispatchEvent(new Event("fieldapp:theme"));
  }

  document.addEventListener("click", (event) => {
    if (!event.target.closest("[data-theme-toggle]")) return;
    const other = root.dataset.theme === "night" ? "day" : "night";
    chosen = other === systemTheme() ? "" : other; // choosing the system's own theme follows it again
    apply();
    localStorage.setItem("theme", chosen);
  });
  system.addEventListener("change", apply);
  document.addEventListener("DOMContentLoaded", apply);
  apply();
})();
