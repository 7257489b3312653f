// The checkbox in a list's header selects every row on the page.
document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-select-page]")) {
    for (const box of target.closest("table").querySelectorAll("[name=items]")) box.checked = target.checked;
  }
});

// If no row is selected, the browser shows the error without submitting, so the list keeps its filters.
document.addEventListener("click", ({ target }) => {
  const all = target.closest(".bulk button")?.form.querySelector("[data-none-selected]");
  all?.setCustomValidity(all.checked || all.form.querySelector("[name=items]:checked") ? "" : all.dataset.noneSelected);
});
