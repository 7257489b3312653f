// The small editor beside a selected shape: its comment, or the words of a text or a callout.
import { boundsOf, boxAround, clamp, distance, hasWords, mapPoints, moved, uprightBox, withUprightBox } from "./geometry.js";
import { fitted } from "./lettering.js";
import { fromTemplate, say } from "./page.js";

const GAP_PIXELS = 14;
const SIZE_STEP = 1.25;

// Event: "leave", when the person ends the typing with a key or a button.
export class Editor extends EventTarget {
  #layer;
  #store;
  #element = fromTemplate("editor").firstElementChild;
  #input = this.#element.querySelector("textarea");
  // A text or a callout that has no words yet, and so cannot be saved.
  #blank = null;
  #entry = null;
  #isTyping = false;
  #isSuspended = false;
  // A shape that was just drawn, whose comment starts with the next letter typed.
  #invited = null;

  constructor(layer) {
    super();
    [this.#layer, this.#store] = [layer, layer.store];
    const { viewer } = layer;
    this.#element.hidden = true;
    viewer.container.after(this.#element);
    for (const name of ["select", "change"]) this.#store.addEventListener(name, () => this.#show());
    viewer.addEventListener("viewchange", () => this.#position());
    layer.addEventListener("layout", () => this.#position());
    this.#input.addEventListener("input", () => this.#type());
    // Switching to another window, to copy a model number, does not give up a callout that has no words yet.
    this.#input.addEventListener("blur", () => (document.hasFocus() || this.#input.value.trim()) && this.#commit());
    this.#input.addEventListener("keydown", (event) => {
      // With nothing typed yet, Ctrl+Z is meant for the shape that was just drawn.
      const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z" && this.#entry === this.#invited;
      if (event.isComposing || !(isUndo || event.key === "Escape" || (event.key === "Enter" && !event.shiftKey))) return;
      event.preventDefault();
      this.#leave();
      if (isUndo) this.#store.undo();
    });
    // Changing the size does not end the typing.
    this.#element.addEventListener("mousedown", (event) => event.target.closest("[data-command]") && event.preventDefault());
    this.#element.addEventListener("click", ({ target }) => this.#run(target.closest("[data-command]")?.dataset.command));
  }

  compose(page, markup, isSnug) {
    this.#store.select(null);
    this.#blank = { page, markup, isSnug, text: "", mayChange: true };
    this.#show();
    this.#input.focus({ preventScroll: true });
    this.#type();
  }

  focus() {
    if (this.#entry?.mayChange) this.#input.focus({ preventScroll: true });
  }

  // The focus would bring up a tablet's keyboard over the drawing, so after a finger or a pen it waits for a key.
  invite(takesFocus) {
    this.#invited = this.#entry;
    if (takesFocus) this.focus();
  }

  // Returns whether the key starts the comment of a shape that was just drawn, and so is no shortcut.
  takeKey({ key, target }) {
    const isWriting = key.length === 1 || key === "Backspace";
    if (!isWriting || !this.#invited || this.#invited !== this.#entry || target !== this.#layer.viewer.container) return false;
    this.focus();
    return true;
  }

  #leave() {
    this.#invited = null;
    this.#layer.viewer.container.focus({ preventScroll: true });
    this.dispatchEvent(new Event("leave"));
  }

  suspend(isSuspended) {
    this.#isSuspended = isSuspended;
    this.#position();
  }

  #show() {
    const { selected } = this.#store;
    const entry = this.#blank ?? (selected?.markup && selected.file === this.#layer.file ? selected : null);
    if (entry !== this.#entry && this.#isTyping) return this.#commit();
    this.#entry = entry;
    if (entry !== this.#invited) this.#invited = null;
    if (entry) {
      if (!this.#isTyping) this.#input.value = entry.text;
      this.#input.placeholder = say(hasWords(entry.markup) ? "write" : "optional");
      const [input, buttons, readOnly] = this.#element.children;
      input.hidden = buttons.hidden = !entry.mayChange;
      readOnly.hidden = entry.mayChange;
      readOnly.textContent = [entry.by, hasWords(entry.markup) ? "" : entry.text].filter(Boolean).join(": ");
      const hasSize = !["highlight", "stamp", "picture"].includes(entry.markup.kind);
      for (const name of ["smaller", "larger"]) buttons.querySelector(`[data-command=${name}]`).hidden = !hasSize;
    }
    this.#position();
  }

  // The shape as the words typed so far make it.
  #shape() {
    const { markup, page, isSnug } = this.#entry;
    const text = this.#input.value.trim();
    if (!hasWords(markup) || !(this.#isTyping || this.#blank)) return markup;
    let shape = fitted(markup, text, isSnug && Boolean(text));
    if (isSnug && markup.kind === "callout") {
      // A box that has narrowed stays next to its arrow.
      const [[, corner, tip], [start, narrowed]] = [markup.paths[0], shape.paths[0]];
      const axis = markup.rotation % 180 ? 1 : 0;
      const shift = distance(corner, tip) < distance(start, tip) ? corner[axis] - narrowed[axis] : 0;
      shape = mapPoints(shape, (point, n) => point.map((value, each) => value + (n < 2 && each === axis ? shift : 0)));
    }
    return moved(shape, [0, 0], this.#layer.viewport(page).viewBox);
  }

  #type() {
    const entry = this.#entry;
    this.#invited = null;
    this.#isTyping = this.#input.value.trim() !== entry.text;
    this.#store.setTyping(this, this.#isTyping);
    const markup = this.#shape();
    const shown = markup.kind === "text" && !this.#input.value ? { ...markup, kind: "box" } : markup;
    this.#layer.preview({ entry: this.#blank ? null : entry, page: entry.page, markup: shown, text: this.#input.value });
    this.#position();
  }

  #commit() {
    const [entry, blank, wasTyping] = [this.#entry, this.#blank, this.#isTyping];
    if (!entry) return;
    const [text, markup] = [this.#input.value.trim(), this.#shape()];
    [this.#blank, this.#isTyping] = [null, false];
    this.#layer.preview(null);
    if (blank && text) this.#store.select(this.#store.add({ page: entry.page, markup, text }), "page");
    else if (wasTyping && !text && hasWords(markup)) this.#store.remove(entry);
    else if (wasTyping) this.#store.change(entry, { text, markup });
    this.#store.setTyping(this, false);
    this.#show();
  }

  #run(command) {
    if (!command) return;
    if (command === "smaller" || command === "larger") return this.#resize(command === "larger" ? SIZE_STEP : 1 / SIZE_STEP);
    this.#commit();
    const entry = this.#entry;
    this.#leave();
    if (entry && command === "delete") this.#store.remove(entry);
    else this.#store.select(null);
  }

  #resize(factor) {
    const entry = this.#entry;
    let markup = { ...entry.markup, size: clamp(entry.markup.size * factor, 2, 200) };
    if (hasWords(markup)) {
      // The box grows with its words, which keep their line breaks.
      const [left, top, right, bottom] = uprightBox(markup);
      markup = fitted(withUprightBox(markup, [left, top, left + ((right - left) * markup.size) / entry.markup.size, bottom]), entry.text);
      markup = moved(markup, [0, 0], this.#layer.viewport(entry.page).viewBox);
    }
    if (this.#blank) entry.markup = markup;
    else this.#store.change(entry, { markup });
    if (this.#blank || this.#isTyping) this.#type();
  }

  // Below the shape, or above it where there is no room.
  #position() {
    const [element, entry, { container }] = [this.#element, this.#entry, this.#layer.viewer];
    element.hidden = !entry || this.#isSuspended || entry.page > this.#layer.viewer.pageCount;
    if (element.hidden) return;
    const shape = this.#shape();
    const frame = container.getBoundingClientRect();
    const [left, top, right, bottom] = this.#layer.toScreen(entry.page, boundsOf(shape));
    const isAway = bottom < frame.top || top > frame.bottom || right < frame.left || left > frame.right;
    element.hidden = isAway && document.activeElement !== this.#input;
    const [room, height] = [container.clientHeight, element.offsetHeight];
    const [below, above] = [bottom - frame.top + GAP_PIXELS, top - frame.top - GAP_PIXELS - height];
    // A callout's editor goes beside its words, away from its arrow.
    const words = shape.kind === "callout" && this.#layer.toScreen(entry.page, boxAround(shape.paths[0].slice(0, 2)));
    const prefersAbove = words && words[3] < bottom;
    const y = above >= 0 && (prefersAbove || below + height > room) ? above : below;
    element.style.left = `${clamp((words ? words[0] : left) - frame.left, 4, Math.max(4, container.clientWidth - element.offsetWidth - 4))}px`;
    element.style.top = `${clamp(y, 4, Math.max(4, room - height - 4))}px`;
  }
}
