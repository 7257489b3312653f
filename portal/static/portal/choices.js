// Turns each select that names a source into a search-as-you-type box.
document.addEventListener("DOMContentLoaded", () => {
  for (const select of document.querySelectorAll("select[data-choices]")) {
    // The box that takes its place gets its label, so a screen reader must not meet both.
    select.ariaHidden = "true";
    new TomSelect(select, {
      plugins: select.multiple ? ["remove_button"] : ["clear_button"],
      placeholder: select.dataset.hint,
      create: "create" in select.dataset,
      closeAfterSelect: true,
      clearAfterSelect: true,
      render: {
        // A list box may hold only options.
        no_results: (_, escape) => `<div class="no-results" role="option" aria-disabled="true">${escape(select.dataset.none)}</div>`,
      },
      preload: "focus",
      loadThrottle: 150,
      load(query, done) {
        fetch(`${select.dataset.choices}&q=${encodeURIComponent(query)}`)
          .then((response) => response.json())
          .then((body) => done(body.choices))
          .catch(() => done());
      },
    });
  }
});
