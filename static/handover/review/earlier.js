// The comments that were sent back on earlier revisions: going to their place, checking them off, and repeating them.
import { part, say, setText } from "../markup/page.js";
import { kindOf } from "./comments.js";
import { revealInPanel } from "./panel.js";

export function connectEarlier(store, current, earlier) {
  const rows = new Map();
  for (const row of document.querySelectorAll("[data-earlier]")) {
    rows.set(store.entries.find(({ id }) => id === Number(row.dataset.earlier)), row);
  }
  const mark = (chosen) => rows.forEach((row, entry) => (entry === chosen ? row.setAttribute("aria-current", "true") : row.removeAttribute("aria-current")));

  // A picture cannot be drawn again, and the new file may be shorter.
  function repeatOf(entry, pageCount = Infinity) {
    const canDraw = entry.markup && !["picture", "stamp"].includes(entry.markup.kind) && entry.page <= pageCount;
    return { page: Math.min(entry.page, pageCount), markup: canDraw ? entry.markup : null, text: canDraw ? entry.text : entry.text || kindOf(entry) };
  }

  function isRepeated(entry) {
    const place = ({ page, markup }) => JSON.stringify([page, markup?.paths]);
    const isSame = (each) => (entry.text ? each.text === entry.text : place(each) === place(entry));
    return store.on(store.settings.file).some((each) => each.side === entry.side && isSame(each));
  }

  function show() {
    for (const [entry, row] of rows) {
      const [box, repeat] = [row.querySelector("input"), part(row, "repeat")];
      if (!box) continue;
      box.checked = Boolean(entry.checkedBy);
      setText(part(row, "by"), entry.checkedBy ? say("checkedBy", entry.checkedBy) : "");
      if (!repeat) continue;
      repeat.hidden = box.checked;
      repeat.disabled = isRepeated(entry);
      setText(repeat, say(repeat.disabled ? "repeated" : "repeat"));
    }
    const count = document.querySelector("[data-answered]");
    if (count) setText(count, say("answered", [...rows.keys()].filter(({ checkedBy }) => checkedBy).length, rows.size));
  }

  for (const [entry, row] of rows) {
    row.querySelector("input")?.addEventListener("change", ({ target }) => store.checkOff(entry, target.checked));
    part(row, "repeat")?.addEventListener("click", async () => {
      const layer = await current;
      if (isRepeated(entry)) return;
      const added = store.add(repeatOf(entry, layer.viewer.pageCount || 1));
      store.select(added, "list");
      layer.goTo(added);
    });
    row.addEventListener("click", async ({ target }) => {
      if (target.closest("label, .as-link")) return;
      const isShown = earlier && entry.file === store.settings.replaces;
      const layer = await (isShown ? earlier : current);
      store.select(isShown ? entry : null, "list");
      mark(entry);
      await layer.goTo(entry);
      // The overlay hides the earlier file.
      if (!isShown || document.querySelector(".is-overlay")) (await current).showGhost?.(entry);
    });
  }
  store.addEventListener("change", show);
  store.addEventListener("select", ({ detail }) => {
    mark(store.selected);
    if (detail.from === "page" && rows.has(store.selected)) revealInPanel(rows.get(store.selected));
  });
  show();
}
