// Folds the side panel away, and jumps to its parts.
export function connectPanel(workspace, store) {
  const [button, panel] = [document.querySelector("[data-fold]"), workspace.querySelector(".review-panel")];
  const kept = store.memory("panel");
  const fold = (isFolded) => {
    workspace.classList.toggle("is-folded", isFolded);
    button.setAttribute("aria-expanded", !isFolded);
  };
  // An upright tablet has little room for both.
  fold(kept.get().isFolded ?? matchMedia("(40rem < width < 56rem)").matches);
  button.addEventListener("click", () => {
    const isFolded = !workspace.classList.contains("is-folded");
    fold(isFolded);
    kept.set({ isFolded });
  });

  panel.querySelector(".review-jumps")?.addEventListener("click", (event) => {
    const section = event.target.hash && document.querySelector(event.target.hash);
    if (!section) return;
    event.preventDefault();
    if (section === panel) return panel.scrollTo(0, 0);
    section.open = true;
    section.scrollIntoView({ block: "start" });
    section.querySelector("summary").focus({ preventScroll: true });
  });
}

// Scrolls only the panel. On a phone, scrolling the window would take the document out of view.
export function revealInPanel(row) {
  const panel = row.closest(".review-panel");
  row.closest("details").open = true;
  const [frame, box] = [panel, row].map((each) => each.getBoundingClientRect());
  const top = frame.top + (panel.querySelector(".review-jumps")?.offsetHeight ?? 0);
  panel.scrollTop += box.top < top ? box.top - top : Math.max(0, Math.min(box.bottom - frame.bottom + 8, box.top - top));
}
