// Drawing, moving and resizing with a mouse, a finger or a pen.
import { clamp, distance, handlesOf, hasWords, moved, upright, uprightBox, withUprightBox } from "./geometry.js";
import { caretAt, linesOf, rangeBetween } from "./highlight.js";
import { fitted } from "./lettering.js";

// New text is this tall on the screen, so markup suits whatever the person has zoomed in on.
const TEXT_PIXELS = 18;
const LEAST_DRAG_PIXELS = 4;
// Strokes that follow each other this quickly, as in handwriting, are one piece of markup.
const SAME_STROKE_MS = 1500;
const MOST_POINTS = 10_000;
// The width and height of a shape that is placed with a click or a key, in multiples of its size.
const PLACED = { text: [14, 1.7], callout: [14, 1.7], stamp: [24, 4.6], other: [10, 6] };

export class Tools extends EventTarget {
  tool = "select";
  colours = { line: "#d00000", highlight: "#ffeb3b" };
  #layer;
  #store;
  #editor;
  #gesture = null;
  #lastStroke = null;
  // After a shape is drawn with the mouse, its tool stays in hand for another until the comment box is left.
  #isLingering = false;

  constructor(layer, editor) {
    super();
    [this.#layer, this.#store, this.#editor] = [layer, layer.store, editor];
    const { container } = layer.viewer;
    const putDown = () => this.#isLingering && this.#setTool("select");
    editor.addEventListener("leave", putDown);
    this.#store.addEventListener("select", ({ detail }) => detail.from === "list" && putDown());
    container.addEventListener("pointerdown", (event) => this.#press(event));
    container.addEventListener("pointermove", (event) => this.#drag(event));
    container.addEventListener("pointerup", (event) => this.#release(event));
    container.addEventListener("pointercancel", ({ pointerId }) => pointerId === this.#gesture?.pointerId && this.cancel());
    // Otherwise the browser would take the touch for scrolling.
    const keepTouch = (event) => this.#gesture && event.cancelable && event.preventDefault();
    container.addEventListener("touchstart", keepTouch, { passive: false });
    container.addEventListener("click", ({ target }) => {
      const isOnPaper = layer.pageAt(target) && !layer.entryAt(target);
      if (isOnPaper && this.#store.selected) this.#store.select(null);
    });
    container.addEventListener("dblclick", ({ target }) => !target.closest(".markup-editor") && editor.focus());
  }

  get isBusy() { return Boolean(this.#gesture); }

  use(tool) {
    this.cancel();
    if (tool === "highlight" && this.#highlightSelection()) return;
    if (tool !== "select") this.#store.select(null);
    this.#setTool(tool);
  }

  cancel() {
    if (!this.#gesture) return;
    this.#gesture = null;
    this.#layer.preview(null);
    this.#editor.suspend(false);
  }

  // For the keyboard: the tool's shape, in the middle of what is shown of the page.
  place() {
    const { viewer } = this.#layer;
    const { page } = viewer;
    const [frame, sheet] = [viewer.container, viewer.pageView(page).element].map((each) => each.getBoundingClientRect());
    const middle = (start, end) => (Math.max(frame[start], sheet[start]) + Math.min(frame[end], sheet[end])) / 2;
    const at = this.#layer.toPdf(page, { clientX: middle("left", "right"), clientY: middle("top", "bottom") });
    this.#finish(page, this.#placed(page, at), true);
  }

  // `step` is in the screen's pixels.
  nudge(entry, step, isResizing) {
    const viewport = this.#layer.viewport(entry.page);
    const [from, to] = [[0, 0], step].map((point) => viewport.convertToPdfPoint(...point));
    const by = [to[0] - from[0], to[1] - from[1]];
    const reach = ({ at }) => viewport.convertToViewportPoint(...at).reduce((x, y) => x + y);
    const handles = handlesOf(entry.markup);
    // The tip of an arrow or a callout, or else the lower right corner.
    const handle = ["arrow", "callout"].includes(entry.markup.kind) ? handles.at(-1) : handles.sort((a, b) => reach(b) - reach(a))[0];
    if (isResizing && !handle) return;
    const markup = isResizing ? handle.move([handle.at[0] + by[0], handle.at[1] + by[1]]) : moved(entry.markup, by, viewport.viewBox);
    this.#store.change(entry, { markup: hasWords(markup) ? fitted(markup, entry.text) : markup });
  }

  #setTool(tool) {
    const { viewer } = this.#layer;
    [this.tool, this.#isLingering] = [tool, false];
    viewer.panning = tool === "select";
    viewer.container.dataset.markupTool = tool;
    this.dispatchEvent(new Event("change"));
  }

  #newShape(page, paths, kind = this.tool) {
    const size = Math.round(clamp(TEXT_PIXELS / this.#layer.zoom(page), 7, 72) * 2) / 2;
    const colour = this.colours[kind === "highlight" ? "highlight" : "line"];
    return { kind, paths, colour, size, rotation: this.#layer.viewport(page).rotation };
  }

  // The tool's shape at its usual size, with its upper left corner at a point. A callout points there instead.
  #placed(page, at, textAt) {
    const shape = this.#newShape(page, [this.tool === "callout" ? [at, at, at] : [at, at]]);
    const { turn } = upright(shape.rotation);
    const [width, height] = (PLACED[shape.kind] ?? PLACED.other).map((length) => length * shape.size);
    let [x, y] = turn(at);
    if (shape.kind === "callout") {
      const [toX, toY] = textAt ? turn(textAt) : [x + 4 * shape.size, y - 4 * shape.size];
      [x, y] = [toX < x ? toX - width : toX, toY - height / 2];
    }
    return moved(withUprightBox(shape, [x, y, x + width, y + height]), [0, 0], this.#layer.viewport(page).viewBox);
  }

  #press(event) {
    if (this.#gesture) {
      // A hand resting beside a pen is ignored. A second finger starts a pinch.
      if (this.#gesture.pointerType === "pen") return;
      this.cancel();
    }
    const page = this.#layer.pageAt(event.target);
    if (!page || event.button !== 0 || !event.isPrimary) return;
    const start = this.#layer.toPdf(page, event);
    // The new shape can be moved and resized at once.
    if (this.#isLingering && this.#store.selected && this.#layer.entryAt(event.target) === this.#store.selected) this.#setTool("select");
    const gesture = this.tool === "select" ? this.#editing(event, page, start) : this.#drawing(event, page, start);
    if (!gesture) return;
    event.preventDefault();
    getSelection().removeAllRanges();
    const { container } = this.#layer.viewer;
    container.focus({ preventScroll: true, focusVisible: false });
    container.setPointerCapture(event.pointerId);
    const { pointerId, pointerType, clientX, clientY } = event;
    this.#gesture = { ...gesture, page, start, pointerId, pointerType, from: [clientX, clientY] };
  }

  #editing({ target, pointerType }, page, start) {
    const entry = this.#layer.entryAt(target);
    // A finger that starts on an unselected shape scrolls, and a tap selects.
    if (!entry?.mayChange || (pointerType === "touch" && entry !== this.#store.selected)) return null;
    const handle = handlesOf(entry.markup)[target.closest("[data-handle]")?.dataset.handle];
    const { viewBox } = this.#layer.viewport(page);
    const shapeAt = (event) => {
      const to = this.#layer.toPdf(page, event);
      const markup = handle ? handle.move(to) : moved(entry.markup, [to[0] - start[0], to[1] - start[1]], viewBox);
      return handle && hasWords(markup) ? fitted(markup, entry.text) : markup;
    };
    return { entry, shapeAt };
  }

  #drawing(first, page, start) {
    const layer = this.#layer;
    const corners = (event) => this.#newShape(page, [[start, layer.toPdf(page, event)]]);
    if (this.tool === "callout") return { shapeAt: (event) => this.#placed(page, start, layer.toPdf(page, event)) };
    if (this.tool === "pen") {
      const points = [start];
      const shapeAt = (event) => {
        for (const each of event.getCoalescedEvents?.().length ? event.getCoalescedEvents() : [event]) {
          const point = layer.toPdf(page, each);
          if (points.length < MOST_POINTS && distance(point, points.at(-1)) * layer.zoom(page) > 1.5) points.push(point);
        }
        return this.#newShape(page, [points]);
      };
      return { shapeAt, isStroke: true, startedAt: first.timeStamp };
    }
    const { element } = layer.viewer.pageView(page);
    const anchor = this.tool === "highlight" && !first.altKey && caretAt(first, element);
    if (!anchor) return { shapeAt: corners };
    let end = anchor;
    const shapeAt = (event) => {
      end = caretAt(event, element) ?? end;
      const lines = linesOf(rangeBetween(anchor, end), layer, page);
      return lines.length ? this.#newShape(page, lines) : corners(event);
    };
    return { shapeAt };
  }

  #drag(event) {
    const gesture = this.#gesture;
    if (event.pointerId !== gesture?.pointerId) return;
    gesture.hasMoved ||= gesture.isStroke || distance(gesture.from, [event.clientX, event.clientY]) >= LEAST_DRAG_PIXELS;
    if (!gesture.hasMoved) return;
    const { entry, page } = gesture;
    this.#editor.suspend(true);
    const markup = gesture.shapeAt(event);
    // An empty text box would be invisible.
    this.#layer.preview({ entry, page, markup: !entry && markup.kind === "text" ? { ...markup, kind: "box" } : markup, text: entry?.text });
  }

  #release(event) {
    const gesture = this.#gesture;
    if (event.pointerId !== gesture?.pointerId) return;
    const { entry, page, start, hasMoved } = gesture;
    const markup = hasMoved || gesture.isStroke ? gesture.shapeAt(event) : null;
    this.cancel();
    if (entry) {
      if (markup) this.#store.change(entry, { markup });
      this.#store.select(entry, "page");
    } else if (gesture.isStroke) {
      this.#addStroke(page, markup, gesture.startedAt, event.timeStamp);
    } else if (markup || this.tool in PLACED) {
      const [left, , right] = markup ? uprightBox(markup) : [];
      const isTooNarrow = ["text", "stamp"].includes(this.tool) && right - left < 3 * markup?.size;
      const isPlaced = !markup || isTooNarrow;
      this.#finish(page, isPlaced ? this.#placed(page, start) : markup, isPlaced || this.tool === "callout", gesture.pointerType);
    } else if (this.#isLingering) {
      this.#setTool("select");
      this.#store.select(null);
    }
  }

  #addStroke(page, markup, startedAt, endedAt) {
    let { entry, at } = this.#lastStroke ?? {};
    const paths = entry && [...entry.markup.paths, ...markup.paths];
    const isSame = entry?.page === page && entry.mayChange && !entry.isDeleted && entry.markup.colour === markup.colour;
    if (isSame && startedAt - at < SAME_STROKE_MS && paths.length <= 500 && paths.flat().length <= MOST_POINTS) {
      this.#store.change(entry, { markup: { ...entry.markup, paths } });
    } else {
      entry = this.#store.add({ page, markup });
    }
    this.#lastStroke = { entry, at: endedAt };
  }

  // The highlighter, like the pen, stays in hand. A shape placed by a key has no `pointerType`, and the arrows move it.
  #finish(page, markup, isSnug, pointerType) {
    this.#isLingering = pointerType === "mouse" && ["cloud", "box", "arrow"].includes(this.tool);
    if (this.tool !== "highlight" && !this.#isLingering) this.#setTool("select");
    if (hasWords(markup)) return this.#editor.compose(page, markup, isSnug);
    this.#store.select(this.#store.add({ page, markup }), "page");
    if (pointerType) this.#editor.invite(pointerType === "mouse");
  }

  #highlightSelection() {
    const selection = getSelection();
    const range = selection.isCollapsed ? null : selection.getRangeAt(0);
    const pageOf = (node) => this.#layer.pageAt(node instanceof Element ? node : node.parentElement);
    const first = range && pageOf(range.startContainer);
    if (!first) return false;
    for (let page = first; page <= (pageOf(range.endContainer) || first); page += 1) {
      const lines = linesOf(range, this.#layer, page);
      if (lines.length) this.#store.select(this.#store.add({ page, markup: this.#newShape(page, lines, "highlight") }), "page");
    }
    selection.removeAllRanges();
    this.#editor.invite(false);
    return true;
  }
}
