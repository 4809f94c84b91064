// Keeps one empty row at the end of each list of pairs.
document.addEventListener("input", ({ target }) => {
  const row = target.closest("[data-rows] .rows__row");
  if (!row || !target.value || row.nextElementSibling?.matches(".rows__row")) return;
  const next = row.cloneNode(true);
  for (const input of next.querySelectorAll("input")) input.value = "";
  row.after(next);
});
