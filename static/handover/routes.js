// The route form: search-as-you-type boxes, and empty steps that stay hidden until they are added.
document.addEventListener("DOMContentLoaded", () => {
  for (const select of document.querySelectorAll("select[data-search]")) {
    // The search box takes over the select's label, so hide the select from screen readers.
    select.ariaHidden = "true";
    // So that 087100 finds 08 71 00.
    for (const option of select.options) option.dataset.digits = option.value.replaceAll(" ", "");
    new TomSelect(select, {
      plugins: select.multiple ? ["remove_button"] : [],
      placeholder: select.dataset.hint,
      hidePlaceholder: true,
      searchField: select.multiple ? ["text"] : ["text", "digits"],
      create: "create" in select.dataset,
      allowEmptyOption: true,
      maxOptions: null,
      closeAfterSelect: true,
      clearAfterSelect: true,
      render: {
        // ARIA allows only options inside a listbox.
        no_results: (_, escape) => `<div class="no-results" role="option" aria-disabled="true">${escape(select.dataset.none)}</div>`,
      },
    });
  }
  const steps = [...document.querySelectorAll("[data-route-step]")];
  const add = document.querySelector("[data-add-step]");
  const lastUsed = steps.findLastIndex((step) => step.querySelector("option:checked, .error"));
  for (const step of steps.slice(Math.max(lastUsed, 0) + 1)) step.hidden = true;
  add.hidden = !steps.some((step) => step.hidden);
  add.addEventListener("click", () => {
    const next = steps.find((step) => step.hidden);
    next.hidden = false;
    next.querySelector("select").tomselect.focus();
    add.hidden = !steps.some((step) => step.hidden);
  });
});
