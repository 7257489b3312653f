// Searching a PDF's text.
import { button, onEnter, part, say } from "./parts.js";

const squeeze = (text) => text.normalize("NFKD").replace(/[\s\p{M}]/gu, "").toLowerCase();

export class Search {
  #viewer;
  #pages;
  #bar;
  #input;
  // A phrase, or a list of terms of which any may match.
  #query = "";

  constructor(viewer, pages) {
    const { element } = viewer;
    [this.#viewer, this.#pages, this.#bar] = [viewer, pages, part(element, "search")];
    this.#input = this.#bar.querySelector("input");
    this.#setOpen(Boolean(this.#input.value));

    button(element, "search").addEventListener("click", () => (this.#bar.hidden ? this.#open() : this.#close()));
    button(element, "next-match").addEventListener("click", () => this.#find("again"));
    button(element, "previous-match").addEventListener("click", () => this.#find("again", true));
    onEnter(this.#input, ({ shiftKey }) => this.#find("again", shiftKey));
    this.#input.addEventListener("input", () => {
      this.#query = this.#input.value.trim();
      this.#find("");
    });
    // The browser's own search would see only the pages that are drawn.
    element.addEventListener("keydown", (event) => {
      if ((event.ctrlKey || event.metaKey) && event.key === "f") this.#open();
      else if (event.key === "Escape" && this.#bar.contains(event.target)) this.#close();
      else return;
      event.preventDefault();
    });

    this.#showCounts(part(element, "matches"));
    // pdf.js would scroll the whole window, and put the match against the top edge.
    const { findController } = pages;
    const scrollToMatch = findController.scrollMatchIntoView.bind(findController);
    findController.scrollMatchIntoView = ({ element: match, ...which }) =>
      scrollToMatch({ ...which, element: match && { scrollIntoView: () => viewer.reveal(match.getBoundingClientRect()) } });
  }

  // Marks the words of the portal's search that led here: the phrase if this page has it, and otherwise each word.
  async findOpeningWords() {
    const typed = this.#input.value;
    if (!typed) return;
    const phrase = typed.replaceAll('"', " ").replace(/\s+/g, " ").trim();
    const page = await this.#pages.pdf.getPage(this.#viewer.page);
    const text = squeeze((await page.getTextContent()).items.map(({ str }) => str ?? "").join(""));
    if (this.#input.value !== typed) return;
    const terms = this.#viewer.element.dataset.terms.split("\n").filter(Boolean);
    this.#query = text.includes(squeeze(phrase)) || !terms.length ? phrase : terms;
    this.#find("");
  }

  #showCounts(status) {
    const { eventBus, findStates } = this.#pages;
    const { element } = this.#viewer;
    const count = ({ current, total }) => (total ? say(element, "Match", current || 1, total) : say(element, "Searching"));
    const show = (text) => (status.textContent = this.#query.length ? text : "");
    eventBus.on("updatefindmatchescount", ({ matchesCount }) => matchesCount.total && show(count(matchesCount)));
    eventBus.on("updatefindcontrolstate", ({ state, matchesCount }) => {
      if (state === findStates.NOT_FOUND) show(say(element, "NoMatch"));
      else show(state === findStates.PENDING ? say(element, "Searching") : count(matchesCount));
    });
  }

  #find(type, findPrevious = false) {
    const options = { highlightAll: true, caseSensitive: false, entireWord: false, matchDiacritics: false };
    this.#pages.eventBus.dispatch("find", { type, query: this.#query, findPrevious, ...options });
  }

  #setOpen(isOpen) {
    this.#bar.hidden = !isOpen;
    button(this.#viewer.element, "search").setAttribute("aria-expanded", isOpen);
  }

  #open() {
    this.#setOpen(true);
    this.#input.focus();
    this.#input.select();
    if (this.#query.length) this.#find("highlightallchange");
  }

  #close() {
    this.#setOpen(false);
    this.#pages.eventBus.dispatch("findbarclose", {});
    this.#viewer.container.focus({ preventScroll: true });
  }
}
