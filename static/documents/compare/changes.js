// Finds the pages that changed and where, lists them, and outlines each place in both files.
import { say } from "../viewer/parts.js";
import { changedAreas, pagesAt, pixelsOf } from "./differences.js";

// About 75 to the inch on a 24 x 36 inch sheet, at which one changed figure in 3/32 inch text shows.
const MOST_PIXELS = 5_000_000;
const MOST_SCALE = 1.5;
// Every page of both files must be fetched and drawn, so for a long file the person decides.
const MOST_PAGES_UNASKED = 60;
// "Next change" zooms in this far, at which small print can be read.
const READING_SCALE = 1;

export class Changes {
  #pair;
  #element;
  #part;
  #runs = 0;
  // The changed areas, by the later page's number.
  #areas = new Map();
  #stops = [];
  #stop = -1;

  constructor(pair, element, part) {
    [this.#pair, this.#element, this.#part] = [pair, element, part];
    part("find").addEventListener("click", () => this.#find());
    part("next").addEventListener("click", () => this.#visit((this.#stop + 1) % this.#stops.length, true));
    for (const viewer of [pair.earlier, pair.later]) viewer.addEventListener("pagedrawn", ({ detail }) => this.#outline(viewer, detail.page));
  }

  restart() {
    this.#runs += 1;
    [this.#areas, this.#stops, this.#stop] = [new Map(), [], -1];
    for (const each of this.#element.querySelectorAll(".compare-area")) each.remove();
    for (const name of ["pages", "progress"]) this.#part(name).replaceChildren();
    this.#part("next").hidden = true;
    const isIdentical = "identical" in this.#element.dataset;
    this.#part("find").hidden = isIdentical;
    if (isIdentical) this.#part("progress").textContent = say(this.#element, "Identical");
    else if (Math.min(this.#pair.earlier.pageCount, this.#pair.later.pageCount) <= MOST_PAGES_UNASKED) this.#find();
  }

  async #find() {
    const [run, { earlier, later, offset }, progress] = [this.#runs, this.#pair, this.#part("progress")];
    const [first, last] = [Math.min(1, 1 + offset), Math.max(later.pageCount, earlier.pageCount + offset)];
    this.#part("find").hidden = true;
    // Only the result is announced.
    progress.removeAttribute("role");
    for (let number = first; number <= last; number += 1) {
      progress.textContent = say(this.#element, "Looking", number - first + 1, last - first + 1);
      if (number < 1 || number > later.pageCount) this.#list(say(this.#element, "Removed", number - offset), [{ viewer: earlier, page: number - offset }]);
      else if (number - offset < 1 || number - offset > earlier.pageCount) this.#list(say(this.#element, "Added", number), [{ viewer: later, page: number }]);
      else {
        const areas = await this.#compare(number).catch(console.warn);
        if (run !== this.#runs) return;
        if (!areas) this.#list(say(this.#element, "Unread", number), [{ viewer: later, page: number }]);
        else if (areas.length) this.#note(number, areas);
      }
    }
    progress.setAttribute("role", "status");
    progress.textContent = say(this.#element, this.#stops.length ? "Changed" : "Same");
  }

  // Each changed area, as a rectangle in the earlier page's user space and in the later page's.
  async #compare(number) {
    const pages = await pagesAt(this.#pair, number);
    const [before, after] = pages.map((page) => page.getViewport({ scale: 1 }));
    const scale = Math.min(MOST_SCALE, Math.sqrt(MOST_PIXELS / (after.width * after.height)));
    const area = { x: 0, y: 0, width: Math.ceil(after.width * scale), height: Math.ceil(after.height * scale) };
    const boxes = changedAreas(...(await pixelsOf(pages, scale, 0, area)));
    // Otherwise each page's decoded images would stay in memory.
    pages.forEach((page) => page.cleanup());
    const fit = Math.min(after.width / before.width, after.height / before.height);
    const inPdf = (viewport, by, [x1, y1, x2, y2]) => [...viewport.convertToPdfPoint(x1 / by, y1 / by), ...viewport.convertToPdfPoint(x2 / by, y2 / by)];
    return boxes.map((box) => ({ earlier: inPdf(before, scale * fit, box), later: inPdf(after, scale, box) }));
  }

  #note(number, areas) {
    const { earlier, later, offset } = this.#pair;
    this.#areas.set(number, areas);
    this.#list(String(number), areas.map((area) => ({ viewer: later, page: number, rectangle: area.later })));
    this.#part("pages").lastChild.setAttribute("aria-label", say(this.#element, "Page", number));
    this.#outline(earlier, number - offset);
    this.#outline(later, number);
  }

  #list(text, stops) {
    const [button, first] = [Object.assign(document.createElement("button"), { type: "button", textContent: text }), this.#stops.length];
    button.addEventListener("click", () => this.#visit(first, false));
    this.#stops.push(...stops);
    this.#part("pages").append(button);
    this.#part("next").hidden = false;
  }

  async #visit(stop, isCloseUp) {
    const { viewer, page, rectangle } = this.#stops[(this.#stop = stop)];
    if (viewer === this.#pair.earlier) this.#element.dispatchEvent(new Event("earlierpage"));
    await viewer.goTo(page, rectangle);
    if (!rectangle || !isCloseUp) return;
    const [, , width, height] = boxOf(viewer.pageView(page).viewport, rectangle);
    const room = 0.8 * Math.min(viewer.container.clientWidth / width, viewer.container.clientHeight / height);
    // Closer, but not so close that the change no longer fits.
    const scale = Math.min(viewer.scale * room, Math.max(viewer.scale, READING_SCALE));
    if (Math.abs(scale - viewer.scale) > 0.01) viewer.zoomTo(scale);
    await viewer.goTo(page, rectangle, { isCentred: true });
  }

  #outline(viewer, number) {
    const isEarlier = viewer === this.#pair.earlier;
    const { element, viewport } = viewer.pageView(number);
    for (const each of element.querySelectorAll(".compare-area")) each.remove();
    for (const area of this.#areas.get(number + (isEarlier ? this.#pair.offset : 0)) ?? []) {
      const [left, top, width, height] = boxOf(viewport, isEarlier ? area.earlier : area.later).map((each) => `${each}px`);
      const outline = Object.assign(document.createElement("div"), { className: "compare-area" });
      Object.assign(outline.style, { left, top, width, height });
      element.append(outline);
    }
  }
}

function boxOf(viewport, rectangle) {
  const [[x1, y1], [x2, y2]] = [0, 2].map((at) => viewport.convertToViewportPoint(rectangle[at], rectangle[at + 1]));
  return [Math.min(x1, x2), Math.min(y1, y2), Math.abs(x2 - x1), Math.abs(y2 - y1)];
}
