// The page's comments and markup. A change shows at once, and is then sent to the portal until it is saved or refused.
// Events: "change", "select" (detail.from says where the choice was made) and "state" (of saving).
import { forgetOthers, memory, post, Refusal, say, withId } from "./page.js";

const POLL_MS = 5000;
const LONGEST_RETRY_MS = 15_000;

// `crypto.randomUUID` needs HTTPS.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
const isWaiting = (entry) => entry.edits !== entry.savedEdits;

export class Store extends EventTarget {
  attachments = [];
  selected = null;
  isOffline = false;
  #entries = [];
  #typists = new Set();
  #undone = [];
  #done = [];
  #saving = null;
  #writes = 0;
  #failures = 0;
  #retry;
  #feedText;

  constructor(settings) {
    super();
    this.settings = settings;
    forgetOthers(settings.person);
    this.#merge(settings.feed, false);
    const poll = () => document.hidden || this.refresh();
    setInterval(poll, POLL_MS);
    document.addEventListener("visibilitychange", poll);
    addEventListener("online", () => this.save());
  }

  get entries() { return this.#entries.filter((entry) => !entry.isDeleted); }
  get refused() { return this.#entries.filter((entry) => entry.error); }
  get isTyping() { return this.#typists.size > 0; }
  get hasUnsaved() { return this.isTyping || this.#entries.some(isWaiting); }
  get canUndo() { return this.#done.some(({ entry }) => entry.mayChange); }
  get canRedo() { return this.#undone.some(({ entry }) => entry.mayChange); }

  on(file) { return this.entries.filter((entry) => entry.file === file); }
  isUnsaved(entry) { return isWaiting(entry); }
  memory(name, isLasting) { return memory(this.settings.person, `${this.settings.scope}-${name}`, isLasting); }

  setTyping(who, isTyping) {
    this.#typists[isTyping ? "add" : "delete"](who);
    this.#emit("state");
  }

  select(entry, from) {
    this.selected = entry;
    if (entry) entry.isNew = false;
    this.#emit("select", { from });
  }

  add({ page, text = "", markup = null }) {
    const { file, name, isDraft } = this.settings;
    const own = { by: name, side: isDraft ? "contractor" : "owner", mayChange: true, isSent: false };
    const entry = { key: newKey(), file, page, text, markup, ...own, isDeleted: true, edits: 0, savedEdits: 0 };
    this.#entries.push(entry);
    this.change(entry, { isDeleted: false });
    return entry;
  }

  // `values` may have `text`, `markup` and `isDeleted`.
  change(entry, values) {
    const before = Object.fromEntries(Object.keys(values).map((name) => [name, entry[name]]));
    if (JSON.stringify(before) === JSON.stringify(values)) return;
    this.#done.push({ entry, before, after: values });
    this.#undone = [];
    this.#apply(entry, values);
  }

  remove(entry) { this.change(entry, { isDeleted: true }); }
  checkOff(entry, isAnswered) { this.#apply(entry, { checkedBy: isAnswered ? this.settings.name : "", isCheck: true }); }
  undo() { this.#step(this.#done, this.#undone, "before"); }
  redo() { this.#step(this.#undone, this.#done, "after"); }

  // Gives up a change that the portal refused.
  discard(entry) {
    Object.assign(entry, { error: "", savedEdits: entry.edits, isDeleted: true });
    this.#feedText = null;
    this.#changed();
    this.refresh();
  }

  retry() {
    for (const entry of this.refused) entry.error = "";
    return this.save();
  }

  // Saves whether the next action sends these comments and attachments.
  async leaveOut(rows, isLeftOut) {
    const ids = (field) => rows.filter((row) => row.field === field).map(({ id }) => id);
    const [comments, attachments] = [ids("comment_ids"), ids("attachment_ids")];
    await post(this.settings.leaveOutUrl, { comments, attachments, is_left_out: isLeftOut });
    // A feed that is on its way may be from before the change.
    this.#writes += 1;
    this.#feedText = null;
    for (const entry of this.#entries) if (comments.includes(entry.id)) entry.goesByDefault = !isLeftOut;
    for (const each of this.attachments) if (attachments.includes(each.id)) each.goesByDefault = !isLeftOut;
  }

  // Resolves when nothing more can be saved for now.
  save() {
    clearTimeout(this.#retry);
    this.#saving ??= this.#saveAll().finally(() => {
      this.#saving = null;
      this.#changed();
      if (!this.isOffline && this.#nextToSave()) this.save();
    });
    return this.#saving;
  }

  async refresh() {
    const writes = this.#writes;
    try {
      const response = await fetch(this.settings.feedUrl, { redirect: "manual" });
      const text = response.ok && (await response.text());
      // An answer that crossed one of our own writes may be out of date.
      if (!text || text === this.#feedText || writes !== this.#writes || this.#saving || this.isOffline) return;
      this.#merge(JSON.parse(text), true);
      this.#feedText = text;
      this.#changed();
    } catch {
      // The next poll asks again.
    }
  }

  #emit(name, detail) { this.dispatchEvent(new CustomEvent(name, { detail })); }
  #nextToSave() { return this.#entries.find((entry) => isWaiting(entry) && !entry.error); }

  #changed() {
    if (this.selected?.isDeleted) this.select(null);
    this.#emit("change");
    this.#emit("state");
  }

  #apply(entry, values) {
    Object.assign(entry, values, { edits: entry.edits + 1, error: "" });
    this.#changed();
    this.save();
  }

  #step(from, to, values) {
    let step;
    do step = from.pop();
    while (step && !step.entry.mayChange);
    if (!step) return;
    to.push(step);
    this.#apply(step.entry, step[values]);
  }

  async #saveAll() {
    for (let entry; (entry = this.#nextToSave()); ) {
      this.#writes += 1;
      this.#feedText = null;
      try {
        const { edits } = entry;
        if (await this.#send(entry)) entry.savedEdits = edits;
      } catch (error) {
        if (!(error instanceof Refusal)) {
          this.isOffline = true;
          this.#retry = setTimeout(() => this.save(), Math.min(LONGEST_RETRY_MS, 1000 * 2 ** this.#failures++));
          return;
        }
        entry.error = error.message || say("unsaved");
      }
      [this.isOffline, this.#failures] = [false, 0];
    }
  }

  // Makes one call, which is safe to repeat. Returns whether the portal now has the entry as it was before the call.
  async #send(entry) {
    const { urls, isDraft } = this.settings;
    const call = (verb, values) => post(withId(urls[verb], entry.id), values);
    const { text, markup, isDeleted, edits } = entry;
    if (entry.isCheck) {
      await call("check", { is_answered: Boolean(entry.checkedBy) });
    } else if (!entry.id) {
      // A try whose answer was lost may have been saved, in an older form.
      const isFirstTry = !entry.mayBeSaved;
      if (isDeleted && isFirstTry) return true;
      entry.mayBeSaved = true;
      const values = { [isDraft ? "draft_file" : "file"]: entry.file, page: entry.page, key: entry.key, text };
      const saved = await post(urls.add, markup ? { ...values, markup } : values).catch((error) => {
        if (error instanceof Refusal && isFirstTry) entry.mayBeSaved = false;
        throw error;
      });
      entry.id = saved.id;
      if (markup?.kind === "stamp") entry.markup = { ...entry.markup, text: saved.markup.text };
      return isFirstTry;
    } else if (isDeleted) {
      entry.mayBeWithdrawn = true;
      await call("withdraw");
    } else if (entry.mayBeWithdrawn) {
      await call("restore");
      entry.mayBeWithdrawn = false;
      return false;
    } else {
      const { picture, ...shape } = markup ?? {};
      const saved = await call("change", markup ? { text, markup: shape } : { text });
      if (entry.edits === edits) entry.text = saved.text;
    }
    return true;
  }

  #merge({ comments, attachments }, isLater) {
    const known = new Map(this.#entries.filter(({ id }) => id).map((entry) => [entry.id, entry]));
    for (const comment of comments) {
      const entry = known.get(comment.id);
      known.delete(comment.id);
      if (!entry) {
        this.#entries.push({ ...comment, isDeleted: false, isNew: isLater, edits: 0, savedEdits: 0 });
      } else if (!isWaiting(entry)) {
        // An unchanged shape keeps its identity, so that it is not drawn again.
        const markup = JSON.stringify(entry.markup) === JSON.stringify(comment.markup) ? entry.markup : comment.markup;
        Object.assign(entry, comment, { markup, isDeleted: false, isNew: entry.isNew || entry.text !== comment.text });
      }
    }
    for (const entry of known.values()) if (!isWaiting(entry)) Object.assign(entry, { isDeleted: true, mayBeWithdrawn: true });
    this.attachments = attachments;
  }
}
