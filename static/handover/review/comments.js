// The list of a file's comments and markup, and the form for a comment on the page that is shown.
import { hasWords } from "../markup/geometry.js";
import { fitted } from "../markup/lettering.js";
import { fromTemplate, part, say, setRows, setText } from "../markup/page.js";
import { revealInPanel } from "./panel.js";

const ICONS = new URL("../markup/icons.svg", import.meta.url).pathname;

export const kindOf = (entry) => say(entry.markup?.kind ?? "comment");
export const byPage = (entries) => [...entries].sort((a, b) => a.page - b.page);

function stateOf(store, entry) {
  if (entry.error || (store.isOffline && store.isUnsaved(entry))) return ["unsaved", "error"];
  if (entry.isSent) return entry.side === "contractor" ? ["contractor", "warning"] : ["sent", "done"];
  return ["private", ""];
}

export function connectCommentList(store, current) {
  const list = document.querySelector("[data-comments]");
  const rows = new Map();

  function newRow(entry) {
    const row = fromTemplate("comment").firstElementChild;
    const input = row.querySelector("textarea");
    row.querySelector("use").setAttribute("href", `${ICONS}#${entry.markup?.kind ?? "comment"}`);
    row.addEventListener("click", async ({ target }) => {
      if (target.closest(".as-link, textarea") || entry.isDeleted) return;
      store.select(entry, "list");
      const layer = await current;
      await layer.goTo(entry);
      // The keys that move or delete the shape then work.
      if (entry.mayChange && entry.markup) layer.viewer.container.focus({ preventScroll: true });
    });
    part(row, "delete").addEventListener("click", () => {
      store.remove(entry);
      list.closest("details").querySelector("summary").focus({ preventScroll: true });
    });
    part(row, "discard").addEventListener("click", () => store.discard(entry));
    part(row, "edit").addEventListener("click", () => {
      Object.assign(input, { value: entry.text, hidden: false }).focus();
      show();
    });
    input.addEventListener("input", () => store.setTyping(input, input.value.trim() !== entry.text));
    input.addEventListener("keydown", (event) => {
      if (event.isComposing || !(event.key === "Escape" || (event.key === "Enter" && !event.shiftKey))) return;
      event.preventDefault();
      part(row, "edit").focus();
    });
    input.addEventListener("blur", () => {
      const [text, { markup }] = [input.value.trim(), entry];
      const needsText = !markup || hasWords(markup);
      if (text !== entry.text && (text || !needsText)) store.change(entry, hasWords(markup) ? { text, markup: fitted(markup, text) } : { text });
      input.hidden = document.hasFocus();
      store.setTyping(input, false);
      show();
    });
    return row;
  }

  function rowOf(entry) {
    if (!rows.has(entry)) rows.set(entry, newRow(entry));
    const row = rows.get(entry);
    const [state, tone] = stateOf(store, entry);
    setText(part(row, "place"), `${entry.number ? `${entry.number}. ` : ""}${say("page", entry.page)} · ${kindOf(entry)}`);
    setText(part(row, "text"), entry.text || entry.markup?.text || "");
    setText(part(row, "by"), entry.by);
    setText(part(row, "error"), entry.error ?? "");
    setText(part(row, "state"), entry.isNew && !entry.isSent ? `${say("new")} · ${say(state)}` : say(state));
    part(row, "state").className = `tag ${tone}`;
    part(row, "by").title = entry.at ?? "";
    part(row, "text").hidden = !row.querySelector("textarea").hidden;
    part(row, "edit").hidden = part(row, "delete").hidden = !entry.mayChange || entry.isDeleted;
    part(row, "discard").hidden = !entry.error;
    if (entry.markup && entry.markup.kind !== "highlight") row.querySelector("svg").setAttribute("color", entry.markup.colour);
    if (entry === store.selected) row.setAttribute("aria-current", "true");
    else row.removeAttribute("aria-current");
    return row;
  }

  function show() {
    // A deletion that was refused stays listed, with the reason.
    const entries = byPage(new Set([...store.on(store.settings.file), ...store.refused]));
    setRows(list, entries.map(rowOf));
    setText(document.querySelector("[data-comment-count]"), entries.length ? String(entries.length) : "");
    document.querySelector("[data-no-comments]").hidden = entries.length > 0;
  }

  store.addEventListener("change", show);
  store.addEventListener("select", ({ detail }) => {
    show();
    if (detail.from === "page" && rows.get(store.selected)?.isConnected) revealInPanel(rows.get(store.selected));
  });
  show();
}

export function connectCommentForm(store, current) {
  const form = document.querySelector("[data-comment-form]");
  if (!form) return;
  const { page, text } = form.elements;
  const kept = store.memory(`comment-${store.settings.file}`);
  const showPage = (number) => {
    page.value = number;
    setText(form.querySelector("[data-comment-page]"), say("onPage", number));
  };
  showPage(1);
  current.then(({ viewer }) => {
    viewer.addEventListener("pagechange", ({ detail }) => showPage(detail.page));
    showPage(viewer.page);
  });
  text.rows = 2;
  text.value ||= kept.get().text ?? "";
  text.addEventListener("input", () => kept.set({ text: text.value }));
  text.addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && form.requestSubmit());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (text.value.trim()) store.select(store.add({ page: Number(page.value), text: text.value.trim() }), "form");
    text.value = "";
    kept.set(null);
  });
}
