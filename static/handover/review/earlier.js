// The comments that were sent back on earlier revisions: going to their place, checking them off, and repeating them.
import { part, say, setText } from "../markup/page.js";
import { kindOf } from "./comments.js";
import { revealInPanel } from "./panel.js";

export function connectEarlier(store, current, earlier) {
  // Each row's comments. All of a file's markup that has no words shares one row.
  const rows = new Map();
  for (const row of document.querySelectorAll("[data-earlier]")) {
    rows.set(row, row.dataset.earlier.trim().split(" ").map((each) => store.entries.find(({ id }) => id === Number(each))));
  }
  const rowOf = (entry) => [...rows.keys()].find((row) => rows.get(row).includes(entry));
  const isAnswered = (entries) => entries.every(({ checkedBy }) => checkedBy);
  const mark = (chosen) => rows.forEach((entries, row) => (entries.includes(chosen) ? row.setAttribute("aria-current", "true") : row.removeAttribute("aria-current")));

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
    for (const [row, entries] of rows) {
      const [box, repeat] = [row.querySelector("input"), part(row, "repeat")];
      if (!box) continue;
      box.checked = isAnswered(entries);
      setText(part(row, "by"), box.checked ? say("checkedBy", entries[0].checkedBy) : "");
      if (!repeat) continue;
      repeat.hidden = box.checked;
      repeat.disabled = entries.every(isRepeated);
      setText(repeat, say(repeat.disabled ? "repeated" : "repeat"));
    }
    const count = document.querySelector("[data-answered]");
    if (count) setText(count, say("answered", [...rows.values()].filter(isAnswered).length, rows.size));
  }

  for (const [row, entries] of rows) {
    let visits = 0;
    row.querySelector("input")?.addEventListener("change", ({ target }) => {
      // Each change redraws the box, so its state is read once.
      const { checked } = target;
      for (const entry of entries) store.checkOff(entry, checked);
    });
    part(row, "repeat")?.addEventListener("click", async () => {
      const layer = await current;
      const [added] = entries.filter((entry) => !isRepeated(entry)).map((entry) => store.add(repeatOf(entry, layer.viewer.pageCount || 1)));
      if (!added) return;
      store.select(added, "list");
      layer.goTo(added);
    });
    row.addEventListener("click", async ({ target }) => {
      if (target.closest("label, .as-link")) return;
      const entry = entries[visits++ % entries.length];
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
    if (detail.from === "page" && rowOf(store.selected)) revealInPanel(rowOf(store.selected));
  });
  show();
}
