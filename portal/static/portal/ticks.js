// The box in a list's header ticks the whole page.
document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-tick-page]")) {
    for (const box of target.closest("table").querySelectorAll("[name=items]")) box.checked = target.checked;
  }
});
