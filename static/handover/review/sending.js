// The comments and attachments that go with the official action. The list follows the markup and the action's scope.
import { say, setRows, setText } from "../markup/page.js";
import { byPage, kindOf } from "./comments.js";

export class Sending {
  #form;
  #store;
  #fieldset;
  #rows = new Map();
  #kept;
  // What the person chose, where it is not the default, by token.
  #choices;

  constructor(form, store) {
    [this.#form, this.#store, this.#fieldset] = [form, store, form.querySelector("[data-sending]")];
    this.#kept = store.memory("sending");
    this.#choices = this.#kept.get();
    store.addEventListener("change", () => this.show());
    form.addEventListener("change", () => this.show());
    for (const button of form.querySelectorAll("[data-send-all]")) {
      button.addEventListener("click", () => {
        for (const offer of this.#offers()) this.#choose(offer, button.dataset.sendAll === "true");
        this.show();
      });
    }
    this.show();
  }

  show() {
    const offers = this.#offers();
    setRows(this.#fieldset.querySelector("ul"), offers.map((offer) => this.#row(offer)));
    setText(this.#fieldset.querySelector("legend"), say("sending", offers.filter((offer) => this.#goes(offer)).length, offers.length));
    this.#fieldset.hidden = !offers.length;
  }

  // The portal refuses the action once if something would go that is not listed here: a colleague's new comment.
  noteWhatWasRead() {
    const { shown } = this.#form.elements;
    const read = JSON.parse(shown.value || "{}") ?? {};
    for (const { token, wording, isRead } of this.#offers()) if (isRead || token in this.#choices) read[token] = wording;
    shown.value = JSON.stringify(read);
  }

  #offers() {
    const { files, file, name } = this.#store.settings;
    const scope = Number(new FormData(this.#form).get("scope"));
    const covered = scope ? [scope] : Object.keys(files).map(Number);
    const place = (entry) => (entry.file === file ? say("page", entry.page) : say("filePage", files[entry.file], entry.page));
    const comments = covered.flatMap((id) => byPage(this.#store.on(id))).filter((entry) => !entry.isSent && entry.side === "owner");
    const attachments = this.#store.attachments.filter((each) => !each.isSent && (!each.file || covered.includes(each.file)));
    return [
      ...comments.map((entry) => ({
        field: "comment_ids",
        id: entry.id,
        wording: entry.text,
        label: `${place(entry)}: ${entry.text || kindOf(entry)}${entry.by === name ? "" : ` (${entry.by})`}`,
        isRead: entry.mayChange || !entry.isNew,
        isDefault: true,
      })),
      ...attachments.map((each) => ({
        field: "attachment_ids",
        id: each.id,
        wording: each.name,
        label: say("attachment", each.name),
        isRead: each.mayWithdraw,
        isDefault: each.goesByDefault,
      })),
    ].filter(({ id }) => id).map((offer) => ({ ...offer, token: `${offer.field}:${offer.id}` }));
  }

  #goes({ token, isDefault }) { return this.#choices[token] ?? isDefault; }

  #choose({ token, isDefault }, goes) {
    if (goes === isDefault) delete this.#choices[token];
    else this.#choices[token] = goes;
    this.#kept.set(this.#choices);
  }

  #row(offer) {
    if (!this.#rows.has(offer.token)) {
      const [row, label, box, text] = ["li", "label", "input", "span"].map((name) => document.createElement(name));
      Object.assign(box, { type: "checkbox", name: offer.field, value: offer.id });
      box.addEventListener("change", () => this.#choose(offer, box.checked));
      label.append(box, text);
      row.append(label);
      this.#rows.set(offer.token, row);
    }
    const row = this.#rows.get(offer.token);
    row.querySelector("input").checked = this.#goes(offer);
    setText(row.querySelector("span"), offer.label);
    return row;
  }
}
