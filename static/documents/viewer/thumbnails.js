// The strip of thumbnails. Each is drawn when it scrolls into view, one at a time.
import { button, part, say } from "./parts.js";

const PIXELS = 224;
const STEPS = { ArrowUp: -1, ArrowDown: 1, Home: -Infinity, End: Infinity };

export class Thumbnails {
  #viewer;
  #pages;
  #strip;
  #inView = new Set();
  #queue = Promise.resolve();

  constructor(viewer, pages) {
    [this.#viewer, this.#pages, this.#strip] = [viewer, pages, part(viewer.element, "thumbnails")];
    button(viewer.element, "thumbnails").setAttribute("aria-expanded", false);
    viewer.addEventListener("pagechange", () => this.#markCurrent());
    this.#strip.addEventListener("keydown", async (event) => {
      if (!(event.key in STEPS)) return;
      event.preventDefault();
      await viewer.goTo(viewer.page + STEPS[event.key]);
      this.#strip.children[viewer.page - 1].focus();
    });
  }

  toggle() {
    if (!this.#strip.children.length) this.#build();
    this.#strip.hidden = !this.#strip.hidden;
    button(this.#viewer.element, "thumbnails").setAttribute("aria-expanded", !this.#strip.hidden);
    this.#markCurrent();
  }

  #build() {
    const observer = new IntersectionObserver(
      (entries) => {
        for (const { target, isIntersecting } of entries) {
          this.#inView[isIntersecting ? "add" : "delete"](target);
          if (isIntersecting) this.#queue = this.#queue.then(() => this.#draw(target)).catch(console.warn);
        }
      },
      { root: this.#strip, rootMargin: "200px" },
    );
    for (let number = 1; number <= this.#pages.count; number += 1) {
      // Only the current one is a tab stop. The arrow keys reach the others.
      const thumbnail = Object.assign(document.createElement("button"), { type: "button", value: number, tabIndex: -1 });
      const label = this.#viewer.labelOf(number);
      thumbnail.setAttribute("aria-label", say(this.#viewer.element, "Page", label));
      thumbnail.append(document.createElement("span"), label);
      thumbnail.addEventListener("click", () => this.#viewer.goTo(number));
      this.#strip.append(thumbnail);
      observer.observe(thumbnail);
    }
  }

  async #draw(thumbnail) {
    const frame = thumbnail.firstElementChild;
    if (this.#inView.has(thumbnail) && !frame.children.length) frame.append(await this.#pages.thumbnail(Number(thumbnail.value), PIXELS));
  }

  #markCurrent() {
    if (this.#strip.hidden) return;
    const [last, current] = [this.#strip.querySelector("[aria-current]"), this.#strip.children[this.#viewer.page - 1]];
    if (last) Object.assign(last, { tabIndex: -1 }).removeAttribute("aria-current");
    Object.assign(current, { tabIndex: 0 }).setAttribute("aria-current", "page");
    const lowest = current.offsetTop + current.offsetHeight - this.#strip.clientHeight;
    this.#strip.scrollTop = Math.min(Math.max(this.#strip.scrollTop, lowest), current.offsetTop);
  }
}
