// The viewer in documents/viewer.html. docs/viewer.md describes what a page's own script may use.
import { connectGestures } from "./viewer/gestures.js";
import { ImagePages } from "./viewer/image-pages.js";
import { clamp, part, say } from "./viewer/parts.js";
import { loadLibrary, openPdf } from "./viewer/pdf-pages.js";
import { connectToolbar } from "./viewer/toolbar.js";

const [LEAST_SCALE, MOST_SCALE] = [0.05, 16];
// The space around a page in viewer.css, and two pixels for rounding.
const MARGINS = 18;
// A letter page as wide as a desktop screen shows only a few lines.
const MOST_OPENING_SCALE = 1.5;

class Viewer extends EventTarget {
  #pages;
  #page = 1;
  #fit = "opening";
  #trips = 0;
  #anchor;
  #labels = null;

  constructor(element) {
    super();
    this.element = element;
    this.container = part(element, "scroller");
    this.#pages = new ImagePages(element, 0);
    this.panning = true;
  }

  async open() {
    await untilShown(this.container);
    const pages = await openPages(this.element, (name, detail) => this.#emit(name, detail));
    if (!pages?.count) return this;
    this.#pages = pages;
    part(this.element, "message").textContent = "";
    this.addEventListener("pagechange", ({ detail }) => (this.#page = detail.page));
    const { usesLabels, firstPage } = this.element.dataset;
    if (usesLabels) this.#labels = await pages.pdf?.getPageLabels().catch(console.warn);
    const first = this.pageNamed(firstPage) ?? 1;
    await pages.load(first);
    // The toolbar's height is known only once its buttons are shown.
    const search = connectToolbar(this, pages);
    connectGestures(this);
    this.#show(first);
    this.container.addEventListener("scroll", () => this.#emit("viewchange"), { passive: true });
    let width = this.container.clientWidth;
    new ResizeObserver(() => {
      const changed = this.container.clientWidth && this.container.clientWidth !== width;
      if (changed) width = this.container.clientWidth;
      // In the next frame, since zooming here could resize the container again.
      if (changed && this.#fit) requestAnimationFrame(() => this.#keepingPlace(0.5, 0, () => this.#applyFit(this.page)));
    }).observe(this.container);
    search?.findOpeningWords();
    return this;
  }

  get isFallback() { return !this.#pages.pdf; }
  get pdf() { return this.#pages.pdf; }
  get page() { return this.#page; }
  get pageCount() { return this.#pages.count; }
  get scale() { return this.#pages.scale; }
  get rotation() { return this.#pages.rotation; }
  get fit() { return this.#fit; }
  get panning() { return this.container.classList.contains("can-pan"); }
  set panning(allowed) { this.container.classList.toggle("can-pan", Boolean(allowed)); }

  pageView(number) { return this.#pages.view(number); }
  labelOf(number) { return this.#labels?.[number - 1] || String(number); }

  // The page that has this label, or null. A number past the end gives the last page.
  pageNamed(text) {
    const label = text.trim().toLowerCase();
    const found = this.#labels?.findIndex((each) => each.toLowerCase() === label) ?? -1;
    if (label && found >= 0) return found + 1;
    if (!/^\d+$/.test(label)) return null;
    return clamp(Number(label) + Math.max(0, this.#labels?.indexOf("1") ?? 0), 1, this.pageCount);
  }

  // `rectangle` is [x1, y1, x2, y2] in PDF user space.
  async goTo(number, rectangle, { isCentred = false } = {}) {
    if (!this.pageCount) return;
    const [page, trip] = [clamp(Math.trunc(number) || 1, 1, this.pageCount), ++this.#trips];
    if (!this.#pages.isLoaded(page)) await this.#pages.load(page);
    if (trip !== this.#trips) return;
    const isThere = rectangle && page === this.page;
    if (!isThere) this.#show(page);
    const { element, viewport } = this.pageView(page);
    if (!rectangle || !viewport) return;
    const [x1, y1] = viewport.convertToViewportPoint(rectangle[0], rectangle[1]);
    const [x2, y2] = viewport.convertToViewportPoint(rectangle[2], rectangle[3]);
    const { left, top } = element.getBoundingClientRect();
    this.reveal(new DOMRect(left + x1, top + y1, x2 - x1, y2 - y1), isCentred);
    this.#pages.setCurrent(page);
  }

  // Centres a box, given in the window's pixels. Without `isCentred`, one that is already in view stays where it is.
  reveal(box, isCentred = false) {
    const { container } = this;
    const frame = container.getBoundingClientRect();
    const shift = (start, end, room) => (!isCentred && start >= 0 && end <= room ? 0 : Math.min(start, (start + end - room) / 2));
    container.scrollLeft += shift(box.left - frame.left, box.right - frame.left, container.clientWidth);
    container.scrollTop += shift(box.top - frame.top, box.bottom - frame.top, container.clientHeight);
  }

  // The point `at`, in the window's pixels, stays where it is. A gesture redraws only when it pauses.
  zoomTo(scale, { at, isGesture = false } = {}) {
    if (!this.pageCount) return;
    const { container } = this;
    const frame = container.getBoundingClientRect();
    const [x, y] = at ? [(at.x - frame.left) / container.clientWidth, (at.y - frame.top) / container.clientHeight] : [0.5, 0.5];
    this.#fit = null;
    // A page narrower than the view cannot scroll to keep the point still, so successive zooms aim at the first place.
    const state = () => [x, y, container.scrollLeft, container.scrollTop, this.scale, this.rotation].join();
    const place = this.#anchor?.state === state() ? this.#anchor.place : this.#placeAt(x, y);
    this.#keepingPlace(x, y, () => this.#pages.setScale(clamp(scale, LEAST_SCALE, MOST_SCALE), isGesture), place);
    this.#anchor = { place, state: state() };
  }

  // `fit` is "width" or "page". It holds until the next zoom.
  fitTo(fit) {
    this.#fit = fit;
    if (fit === "page") this.#show(this.page);
    else this.#keepingPlace(0.5, 0, () => this.#applyFit(this.page));
  }

  rotate() {
    const { page } = this;
    this.#pages.setRotation((this.rotation + 90) % 360);
    this.#show(page);
  }

  // What is shown, in a form that another viewer can take over.
  get view() {
    return { ...this.#placeAt(0.5, 0), current: this.page, scale: this.scale, rotation: this.rotation, fit: this.#fit };
  }

  set view({ current, scale, rotation, fit, ...place }) {
    if (!this.container.offsetParent) return;
    this.#fit = fit;
    if (rotation !== this.rotation) this.#pages.setRotation(rotation);
    if (scale !== this.scale) this.#pages.setScale(scale, false);
    if (place.page < 1) this.container.scrollTop = 0;
    else if (place.page > this.pageCount) this.container.scrollTop = this.container.scrollHeight;
    else this.#moveTo(place, 0.5, 0);
    this.#pages.setCurrent(clamp(current, 1, this.pageCount));
    this.#emit("viewchange");
  }

  #emit(name, detail) {
    this.dispatchEvent(new CustomEvent(name, { detail }));
  }

  #show(page) {
    if (!this.container.offsetParent) return;
    this.#applyFit(page);
    const { container } = this;
    container.scrollTop += this.pageView(page).element.getBoundingClientRect().top - container.getBoundingClientRect().top - 8;
    if (this.#fit) container.scrollLeft = (container.scrollWidth - container.clientWidth) / 2;
    this.#pages.setCurrent(page);
    this.#emit("viewchange");
  }

  #applyFit(page) {
    if (!this.#fit) return;
    const { width, height } = this.#pages.size(page);
    const across = (this.container.clientWidth - MARGINS) / width;
    const whole = Math.min(across, (this.container.clientHeight - MARGINS) / height);
    const opening = Math.min(width > height ? whole : across, MOST_OPENING_SCALE);
    this.#pages.setScale(clamp({ width: across, page: whole, opening }[this.#fit], LEAST_SCALE, MOST_SCALE), false);
  }

  #keepingPlace(x, y, change, place = this.#placeAt(x, y)) {
    if (!this.container.offsetParent) return;
    const { page } = this;
    change();
    this.#moveTo(place, x, y);
    this.#pages.setCurrent(page);
    this.#emit("viewchange");
  }

  // A point of the container, and a place on a page, are both given as fractions of the width and height.
  #point(x, y) {
    const { left, top } = this.container.getBoundingClientRect();
    return [left + x * this.container.clientWidth, top + y * this.container.clientHeight];
  }

  #placeAt(x, y) {
    const [left, top] = this.#point(x, y);
    const boxOf = (page) => this.pageView(page).element.getBoundingClientRect();
    let [page, last] = [1, this.pageCount];
    while (page < last) {
      const middle = Math.floor((page + last) / 2);
      if (boxOf(middle).bottom <= top + 1) page = middle + 1;
      else last = middle;
    }
    const box = boxOf(page);
    // The gap above a page does not grow with the zoom, so it is kept in pixels.
    const gap = Math.max(0, box.top - top);
    return { page, gap, x: (left - box.left) / box.width, y: (top + gap - box.top) / box.height };
  }

  #moveTo(place, x, y) {
    const [left, top] = this.#point(x, y);
    const box = this.pageView(place.page).element.getBoundingClientRect();
    this.container.scrollLeft += box.left + place.x * box.width - left;
    this.container.scrollTop += box.top + place.y * box.height - place.gap - top;
  }
}

// Pages cannot be measured inside a closed tab or panel.
function untilShown(container) {
  return new Promise((resolve) => {
    const observer = new ResizeObserver(() => {
      if (!container.clientWidth) return;
      observer.disconnect();
      resolve();
    });
    observer.observe(container);
  });
}

async function openPages(element, emit) {
  const { libraryUrl, pageCount } = element.dataset;
  const message = part(element, "message");
  if (libraryUrl) {
    try {
      return await openPdf(element, await loadLibrary(libraryUrl), emit);
    } catch (error) {
      console.warn(error);
      message.textContent = say(element, error.name === "InvalidPDFException" ? "Damaged" : "NotLoaded");
      // Page images would be refused for the same reason as the file.
      if (error.name === "ResponseException") return null;
      part(element, "scroller").firstElementChild.replaceChildren();
      part(element, "fallback").hidden = !Number(pageCount);
    }
  }
  return new ImagePages(element, Number(pageCount), emit);
}

const viewers = new WeakMap();

export function viewerFor(element) {
  if (!viewers.has(element)) viewers.set(element, new Viewer(element).open());
  return viewers.get(element);
}

document.querySelectorAll("[data-viewer]").forEach((element) => viewerFor(element));
