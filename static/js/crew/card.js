// A card that sat on the screen may have been withdrawn since, so it is fetched again before it prints.
const ASKED = "#print";

document.getElementById("print")?.addEventListener("click", () => {
  history.replaceState(null, "", ASKED);
  location.reload();
});
if (location.hash === ASKED) {
  history.replaceState(null, "", location.pathname + location.search);
  if (document.getElementById("print")) document.fonts.ready.then(() => print());
}
