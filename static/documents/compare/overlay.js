// Lays the coloured differences over the later file. Only what is in view is drawn, so it is sharp at any zoom.
import { colourDifferences, pagesAt, pixelsOf } from "./differences.js";

const PAUSE_MS = 120;
// Drawn beyond each edge of the view, so that a short scroll needs no redraw.
const MARGIN = 150;

export class Overlay {
  #pair;
  #isShown = false;
  #timer;
  #queue = Promise.resolve();
  #drawn = new Map();

  constructor(pair) {
    this.#pair = pair;
    for (const name of ["viewchange", "pagedrawn"]) pair.later.addEventListener(name, () => this.#drawSoon());
    new ResizeObserver(() => this.#drawSoon()).observe(pair.later.container);
  }

  show(isShown) {
    this.#isShown = isShown;
    this.#drawSoon();
  }

  #drawSoon() {
    const { later } = this.#pair;
    for (const [number, { canvas, rotation }] of this.#drawn) {
      if (this.#isShown && rotation === later.rotation && this.#areaOf(number, MARGIN)) continue;
      canvas.remove();
      canvas.width = 0;
      this.#drawn.delete(number);
    }
    clearTimeout(this.#timer);
    if (this.#isShown) this.#timer = setTimeout(() => (this.#queue = this.#queue.then(() => this.#drawAll()).catch(console.warn)), PAUSE_MS);
  }

  async #drawAll() {
    for (let number = 1; this.#isShown && number <= this.#pair.later.pageCount; number += 1) {
      const needed = this.#areaOf(number, 0);
      if (needed && !this.#covers(number, needed)) await this.#draw(number);
    }
  }

  // The part of a page that is in view, in device pixels, or null.
  #areaOf(number, margin) {
    const { later } = this.#pair;
    const [frame, page] = [later.container, later.pageView(number).element].map((each) => each.getBoundingClientRect());
    const span = (start, end, size) => [Math.max(0, start - margin), Math.min(size, end + margin)].map((each) => Math.round(each * devicePixelRatio));
    const [x, right] = span(frame.left - page.left, frame.right - page.left, page.width);
    const [y, bottom] = span(frame.top - page.top, frame.bottom - page.top, page.height);
    return right > x && bottom > y ? { x, y, width: right - x, height: bottom - y } : null;
  }

  #covers(number, { x, y, width, height }) {
    const { canvas, scale, area } = this.#drawn.get(number) ?? {};
    if (!canvas?.isConnected || scale !== this.#pair.later.scale) return false;
    return area.x <= x && area.y <= y && area.x + area.width >= x + width && area.y + area.height >= y + height;
  }

  async #draw(number) {
    const { later } = this.#pair;
    const pages = await pagesAt(this.#pair, number);
    const [{ element, viewport }, { scale, rotation }, area] = [later.pageView(number), later, this.#areaOf(number, MARGIN)];
    if (!area) return;
    const page = element.getBoundingClientRect();
    const image = colourDifferences(...(await pixelsOf(pages, viewport.scale * devicePixelRatio, rotation, area)));
    // pdf.js keeps this wrapper through a zoom. It makes it with the page's first drawing, which calls us again.
    const wrapper = element.querySelector(".canvasWrapper");
    if (!wrapper || !this.#isShown || rotation !== later.rotation) return;
    const canvas = this.#drawn.get(number)?.canvas ?? document.createElement("canvas");
    Object.assign(canvas, { className: "compare-overlay", width: area.width, height: area.height });
    canvas.getContext("2d").putImageData(image, 0, 0);
    // In percent, so that it stretches with the page until it is drawn again.
    const share = (pixels, whole) => `${(100 * pixels) / devicePixelRatio / whole}%`;
    Object.assign(canvas.style, {
      left: share(area.x, page.width),
      top: share(area.y, page.height),
      width: share(area.width, page.width),
      height: share(area.height, page.height),
    });
    wrapper.append(canvas);
    this.#drawn.set(number, { canvas, scale, rotation, area });
  }
}
