// One file's markup, laid over a viewer's pages.
import { draw, rectangle, svg } from "./drawing.js";
import { boundsOf, boxAround, clamp, cornersOf, handlesOf } from "./geometry.js";
import { setRows } from "./page.js";

const HANDLE_PIXELS = matchMedia("(pointer: coarse)").matches ? 8 : 5;

export class Layer extends EventTarget {
  #sheets = new Map();
  #drawn = new WeakMap();
  #entries = new WeakMap();
  // What is being drawn, dragged or typed: {page, markup, text}, and the `entry` that it stands in for.
  #preview = null;
  // An earlier comment's shape, shown where it was.
  #ghost = null;

  constructor(viewer, store, file) {
    super();
    Object.assign(this, { viewer, store, file });
    viewer.addEventListener("pagedrawn", ({ detail }) => this.#attach(detail.page));
    store.addEventListener("change", () => this.#drawAll());
    store.addEventListener("select", () => {
      this.#ghost = null;
      this.#drawAll();
    });
    viewer.container.addEventListener("click", ({ target }) => {
      const entry = this.entryAt(target);
      if (entry) store.select(entry, "page");
    });
    for (let page = 1; page <= viewer.pageCount; page += 1) {
      if (viewer.pageView(page).element.querySelector("canvas")) this.#attach(page);
    }
  }

  entryAt(target) { return this.#entries.get(target.closest(".shape")); }
  viewport(page) { return this.viewer.pageView(page).viewport; }

  // Pixels on the screen to a point of the page.
  zoom(page) { return Math.hypot(...this.viewport(page).transform.slice(0, 2)); }

  pageAt(target) {
    const element = target.closest?.(".page");
    return element && this.viewer.container.contains(element) ? Number(element.dataset.pageNumber) : 0;
  }

  // From the window's pixels to the nearest point on the page.
  toPdf(page, { clientX, clientY }) {
    const { element, viewport } = this.viewer.pageView(page);
    const { left, top, width, height } = element.getBoundingClientRect();
    const [x, y] = [clamp((clientX - left) / width, 0, 1), clamp((clientY - top) / height, 0, 1)];
    return viewport.convertToPdfPoint(x * viewport.width, y * viewport.height);
  }

  // From a box on the page to one in the window's pixels.
  toScreen(page, box) {
    const { element, viewport } = this.viewer.pageView(page);
    const { left, top } = element.getBoundingClientRect();
    return boxAround(cornersOf(box).map((point) => viewport.convertToViewportPoint(...point)).map(([x, y]) => [left + x, top + y]));
  }

  preview(preview) {
    const page = (preview ?? this.#preview)?.page;
    this.#preview = preview;
    if (page) this.#draw(page);
  }

  async goTo({ page, markup }) {
    await this.viewer.goTo(page, markup ? boundsOf(markup) : undefined);
  }

  showGhost(entry) {
    this.#ghost = entry.markup && { page: entry.page, node: draw(entry.markup, entry.text) };
    this.#ghost?.node.classList.add("ghost");
    this.#drawAll();
  }

  #attach(page) {
    const { element } = this.viewer.pageView(page);
    if (!this.#sheets.has(page)) {
      // Highlights have a sheet of their own, because only a whole sheet can blend with the page under it.
      const sheet = (name) => svg("svg", { class: `markup-sheet ${name}`, preserveAspectRatio: "none", "aria-hidden": true }, svg("g"));
      const sheets = [sheet("highlights"), sheet("shapes")];
      this.#sheets.set(page, sheets);
      // pdf.js empties a page before it draws it again, and the markup would blink.
      new MutationObserver(() => {
        if (!sheets[0].parentNode && element.querySelector("canvas")) this.#attach(page);
      }).observe(element, { childList: true });
    }
    for (const sheet of this.#sheets.get(page)) if (sheet.parentNode !== element) element.append(sheet);
    this.#draw(page);
    this.dispatchEvent(new Event("layout"));
  }

  #drawAll() {
    for (const page of this.#sheets.keys()) this.#draw(page);
  }

  #draw(page) {
    const sheets = this.#sheets.get(page);
    if (!sheets?.[0].parentNode) return;
    const preview = this.#preview?.page === page ? this.#preview : null;
    const entries = this.store.on(this.file).filter((entry) => entry.page === page && entry.markup);
    const nodes = entries.map((entry) => this.#node(entry, preview?.entry === entry ? preview : entry));
    if (preview && !preview.entry) nodes.push(draw(preview.markup, preview.text));
    if (this.#ghost?.page === page) nodes.push(this.#ghost.node);
    const { selected } = this.store;
    if (entries.includes(selected)) {
      // The outline goes under the shapes, so that those inside it can still be picked.
      const [outline, handles] = this.#frame(selected, preview?.entry === selected ? preview.markup : selected.markup);
      nodes.unshift(outline);
      nodes.push(handles);
    }
    const { width, height, transform } = this.viewport(page);
    sheets.forEach((sheet, index) => {
      sheet.setAttribute("viewBox", `0 0 ${width} ${height}`);
      sheet.firstChild.setAttribute("transform", `matrix(${transform})`);
      setRows(sheet.firstChild, nodes.filter((node) => (node.dataset.kind === "highlight") === (index === 0)));
    });
  }

  #node(entry, { markup, text }) {
    let drawn = this.#drawn.get(entry);
    if (drawn?.markup !== markup || drawn.text !== text) {
      drawn = { markup, text, node: draw(markup, text) };
      drawn.node.append(svg("title", {}, [entry.by, text].filter(Boolean).join(": ")));
      this.#drawn.set(entry, drawn);
      this.#entries.set(drawn.node, entry);
    }
    drawn.node.classList.toggle("is-movable", entry.mayChange);
    return drawn.node;
  }

  #frame(entry, markup) {
    const zoom = this.zoom(entry.page);
    const box = boundsOf(markup.kind === "callout" ? { ...markup, paths: [markup.paths[0].slice(0, 2)] } : markup);
    const outline = svg("path", { class: "outline", d: rectangle(box.map((value, index) => value + (index < 2 ? -4 : 4) / zoom)) });
    const handles = (entry.mayChange ? handlesOf(markup) : []).map(({ at: [cx, cy] }, index) =>
      svg("g", { "data-handle": index }, svg("circle", { cx, cy, r: (2 * HANDLE_PIXELS) / zoom }), svg("circle", { cx, cy, r: HANDLE_PIXELS / zoom })));
    const groups = [svg("g", { class: `shape frame${entry.mayChange ? " is-movable" : ""}` }, outline), svg("g", { class: "shape" }, ...handles)];
    for (const group of groups) this.#entries.set(group, entry);
    return groups;
  }
}
