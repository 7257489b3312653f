// The markup toolbar, and the keys that do the same.
import { fromTemplate } from "./page.js";

const ARROWS = { ArrowLeft: [-5, 0], ArrowRight: [5, 0], ArrowUp: [0, -5], ArrowDown: [0, 5] };

export function connectToolbar(layer, tools, editor) {
  const { viewer, store } = layer;
  const bar = viewer.element.querySelector("[data-viewer-tools]");
  // Two viewers side by side stay level only if their toolbars are equally tall.
  viewer.element.closest("[data-compare]")?.querySelector("[data-compare-part=changes]").before(bar);
  bar.append(fromTemplate("tools"));
  const all = (selector) => [...bar.querySelectorAll(selector)];
  const own = () => (store.selected?.mayChange && store.selected.markup && store.selected.file === layer.file ? store.selected : null);
  const palette = () => ((own()?.markup.kind ?? tools.tool) === "highlight" ? "highlight" : "line");
  const focusPage = () => viewer.container.focus({ preventScroll: true });

  function show() {
    const colour = own()?.markup.colour ?? tools.colours[palette()];
    for (const button of all("[data-tool]")) button.setAttribute("aria-pressed", button.dataset.tool === tools.tool);
    for (const button of all("[data-colour]")) button.setAttribute("aria-pressed", button.dataset.colour === colour);
    for (const group of all("[data-palette]")) group.hidden = group.dataset.palette !== palette();
    bar.querySelector("[data-command=undo]").disabled = !store.canUndo;
    bar.querySelector("[data-command=redo]").disabled = !store.canRedo;
  }

  // Keeps the text that is selected on the page, for the highlighter.
  bar.addEventListener("mousedown", (event) => event.target.closest("[data-tool=highlight]") && event.preventDefault());
  bar.addEventListener("click", ({ target }) => {
    const { tool, colour, command } = target.closest("button")?.dataset ?? {};
    if (tool) tools.use(tool);
    if (command) store[command]();
    if (colour) {
      tools.colours[palette()] = colour;
      if (own()) store.change(own(), { markup: { ...own().markup, colour } });
    }
    if (tool) focusPage();
    show();
  });

  function actionFor({ key, shiftKey, target }) {
    const tool = all("[data-tool]").find((button) => button.getAttribute("aria-keyshortcuts") === key.toUpperCase());
    if (tool) return () => tool.click();
    if (key === "Escape" && tools.isBusy) return () => tools.cancel();
    if (key === "Escape") return () => (tools.tool === "select" ? store.select(null) : tools.use("select"));
    if (own() && ["Delete", "Backspace"].includes(key)) return () => store.remove(own());
    if (target !== viewer.container) return null;
    if (key === "Enter") return () => (own() || tools.tool === "select" ? editor.focus() : tools.place());
    return own() && key in ARROWS ? () => tools.nudge(own(), ARROWS[key], shiftKey) : null;
  }

  // Ahead of the viewer, whose arrow keys turn the page.
  viewer.element.addEventListener("keydown", (event) => {
    if (event.target.matches("input, textarea") || event.ctrlKey || event.metaKey || event.altKey) return;
    // The viewer has keys of its own, such as 0 and the minus sign.
    if (editor.takeKey(event)) return event.stopPropagation();
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  }, { capture: true });

  document.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.target.matches("textarea, input:not([type=checkbox])")) return;
    const command = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
    if (!command) return;
    event.preventDefault();
    store[command]();
  });

  tools.addEventListener("change", show);
  for (const name of ["change", "select"]) store.addEventListener(name, show);
  show();
}
