// The toolbar's buttons, and the keys that do the same.
import { button, onEnter, part, say } from "./parts.js";
import { Search } from "./search.js";
import { Thumbnails } from "./thumbnails.js";

const ZOOM_STEP = Math.SQRT2;
const KEYS = { "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "fit-page", ArrowLeft: "previous", ArrowRight: "next" };

// Returns the search, which only a PDF has.
export function connectToolbar(viewer, pages) {
  const { element, container } = viewer;
  const thumbnails = new Thumbnails(viewer, pages);
  const search = viewer.isFallback ? null : new Search(viewer, pages);
  const actions = {
    thumbnails: () => thumbnails.toggle(),
    previous: () => viewer.goTo(viewer.page - 1),
    next: () => viewer.goTo(viewer.page + 1),
    "zoom-out": () => viewer.zoomTo(viewer.scale / ZOOM_STEP),
    "zoom-in": () => viewer.zoomTo(viewer.scale * ZOOM_STEP),
    "fit-width": () => viewer.fitTo("width"),
    "fit-page": () => viewer.fitTo("page"),
    rotate: () => viewer.rotate(),
  };
  for (const [name, act] of Object.entries(actions)) button(element, name).addEventListener("click", act);

  container.addEventListener("keydown", (event) => {
    const action = KEYS[event.key];
    if (!action || event.target !== container || event.altKey || event.defaultPrevented) return;
    // The arrows scroll a page that is wider than the view.
    const isArrow = event.key.startsWith("Arrow");
    if (isArrow && (event.shiftKey || event.metaKey || container.scrollWidth > container.clientWidth)) return;
    event.preventDefault();
    actions[action]();
  });

  const number = part(element, "page");
  const showPage = () => (number.value = viewer.labelOf(viewer.page));
  const goToTyped = async () => {
    const page = viewer.pageNamed(number.value);
    if (page) await viewer.goTo(page);
    showPage();
  };
  onEnter(number, goToTyped);
  number.addEventListener("change", goToTyped);
  number.addEventListener("focus", () => number.select());
  viewer.addEventListener("pagechange", showPage);
  viewer.addEventListener("viewchange", () => {
    part(element, "scale").textContent = `${Math.round(viewer.scale * 100)}%`;
    for (const fit of ["width", "page"]) button(element, `fit-${fit}`).setAttribute("aria-pressed", viewer.fit === fit);
  });

  showPage();
  part(element, "page-count").textContent = say(element, "PageCount", viewer.labelOf(viewer.pageCount));
  for (const each of element.querySelectorAll("[data-viewer-needs]")) each.hidden = each.dataset.viewerNeeds === "text" && !search;
  return search;
}
