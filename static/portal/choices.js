// Turns each select with data-choices into a search-as-you-type box. With no URL there, it searches its own options.
document.addEventListener("DOMContentLoaded", () => {
  for (const select of document.querySelectorAll("select[data-choices]")) {
    // The search box takes over the select's label, so hide the select from screen readers.
    select.ariaHidden = "true";
    new TomSelect(select, {
      plugins: select.multiple ? ["remove_button"] : ["clear_button"],
      placeholder: select.dataset.hint,
      create: "create" in select.dataset,
      closeAfterSelect: true,
      clearAfterSelect: true,
      render: {
        // ARIA allows only options inside a listbox.
        no_results: (_, escape) => `<div class="no-results" role="option" aria-disabled="true">${escape(select.dataset.none)}</div>`,
      },
      preload: "focus",
      loadThrottle: 150,
      ...(select.dataset.choices ? {} : { preload: false, maxOptions: null, shouldLoad: () => false }),
      load(query, done) {
        fetch(`${select.dataset.choices}&q=${encodeURIComponent(query)}`)
          .then((response) => response.json())
          .then((body) => done(body.choices))
          .catch(() => done());
      },
    });
  }
});
