// Pages as pictures that the server draws: for photos, and for PDFs when pdf.js is missing.
import { part, say } from "./parts.js";

// A picture has no size on paper, so 100% is the width of a letter page.
const WIDTH = 816;
const MOST_TRIES = 20;

export class ImagePages {
  scale = 1;
  rotation = 0;
  #element;
  #container;
  #emit;
  #current = 1;
  #pages;

  constructor(element, count, emit) {
    this.count = count;
    [this.#element, this.#container, this.#emit] = [element, part(element, "scroller"), emit];
    this.#pages = Array.from({ length: count }, () => ({ element: document.createElement("div"), height: 1056 }));
    if (!count) return;
    const near = new IntersectionObserver(
      (entries) => entries.forEach(({ isIntersecting, target }) => isIntersecting && this.load(Number(target.dataset.pageNumber))),
      { root: this.#container, rootMargin: "100%" },
    );
    this.#pages.forEach((page, index) => {
      page.element.className = "page";
      page.element.dataset.pageNumber = index + 1;
      this.#container.firstElementChild.append(page.element);
      this.#layOut(index + 1);
      near.observe(page.element);
    });
    this.#container.addEventListener("scroll", () => this.#followScroll(), { passive: true });
  }

  view(number) {
    const page = this.#pages[number - 1];
    return page && { element: page.element, viewport: null };
  }

  size(number) {
    const { height } = this.#pages[number - 1];
    return this.rotation % 180 ? { width: height, height: WIDTH } : { width: WIDTH, height };
  }

  isLoaded(number) { return Boolean(this.#pages[number - 1].image); }

  load(number) {
    const page = this.#pages[number - 1];
    page.loading ??= this.#fetch(number).then(
      (image) => {
        const before = page.element.getBoundingClientRect();
        Object.assign(page, { image, height: (WIDTH * image.naturalHeight) / image.naturalWidth });
        page.element.append(image);
        this.#layOut(number);
        // A page above the one in view must not move it by taking its true size.
        if (number < this.#current) this.#container.scrollTop += page.element.offsetHeight - before.height;
      },
      () => page.element.append(Object.assign(document.createElement("p"), { textContent: say(this.#element, "PageFailed", number) })),
    );
    return page.loading;
  }

  setScale(scale) {
    this.scale = scale;
    this.#pages.forEach((_, index) => this.#layOut(index + 1));
  }

  setRotation(degrees) {
    this.rotation = degrees;
    this.setScale(this.scale);
  }

  setCurrent(number) {
    if (number === this.#current) return;
    this.#current = number;
    this.#emit("pagechange", { page: number });
  }

  thumbnail(number) { return this.#fetch(number); }

  #layOut(number) {
    const { element, image } = this.#pages[number - 1];
    const { width, height } = this.size(number);
    Object.assign(element.style, { width: `${width * this.scale}px`, height: `${height * this.scale}px` });
    if (image) Object.assign(image.style, { width: `${WIDTH * this.scale}px`, rotate: `${this.rotation}deg` });
  }

  // The current page is the one that fills most of the view, unless all of the last current page still shows.
  #followScroll() {
    const frame = this.#container.getBoundingClientRect();
    const shown = this.#pages.map(({ element }) => {
      const { top, bottom, height } = element.getBoundingClientRect();
      return (Math.min(bottom, frame.bottom) - Math.max(top, frame.top)) / height;
    });
    if (shown[this.#current - 1] < 0.99) this.setCurrent(shown.indexOf(Math.max(...shown)) + 1 || this.#current);
  }

  // The server answers 503 while it is drawing another page of the same file.
  async #fetch(number) {
    const src = this.#element.dataset.pageImageUrl.replace("{page}", number);
    for (let tries = 1; ; tries += 1) {
      const response = await fetch(src).catch(() => null);
      if (response?.ok) {
        await response.blob();
        break;
      }
      if (tries === MOST_TRIES || (response && response.status !== 503)) throw new Error(`No image of page ${number}`);
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
    // The browser now has it in its cache.
    const image = Object.assign(new Image(), { src, alt: say(this.#element, "Page", number), draggable: false });
    await image.decode();
    return image;
  }
}
