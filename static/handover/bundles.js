// The checkbox in the table's header selects every item, and shows whether all are selected.
const all = document.querySelector("[data-select-items]");
const boxes = [...document.querySelectorAll("td.pick input")];

function showSelection() {
  all.checked = boxes.every((box) => box.checked);
  all.indeterminate = !all.checked && boxes.some((box) => box.checked);
}

if (all) {
  all.form.addEventListener("change", ({ target }) => {
    if (target === all) for (const box of boxes) box.checked = all.checked;
    // Choosing an item's own action means that the item is wanted.
    if (target.matches(".verdict > select") && target.value) target.closest("tr").querySelector(".pick input").checked = true;
    showSelection();
  });
  showSelection();
}
