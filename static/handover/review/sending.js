// The comments and attachments that go with the official action. The list follows the markup and the action's scope.
import { part, Refusal, say, setRows, setText } from "../markup/page.js";
import { byPage, kindOf } from "./comments.js";

export class Sending {
  #form;
  #store;
  #fieldset;
  #rows = new Map();
  // Choices that the portal does not have yet, by token. One that cannot be saved still holds for this page.
  #unsaved = new Map();
  #chosen = new Set();
  saved = Promise.resolve();

  constructor(form, store) {
    [this.#form, this.#store, this.#fieldset] = [form, store, form.querySelector("[data-sending]")];
    addEventListener("beforeunload", (event) => this.#unsaved.size && form.ariaBusy !== "true" && event.preventDefault());
    store.addEventListener("change", () => this.show());
    form.addEventListener("change", () => this.show());
    for (const button of form.querySelectorAll("[data-send-all]")) {
      button.addEventListener("click", () => {
        this.#choose(this.#offers(), button.dataset.sendAll === "true");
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
    for (const { token, wording, isRead } of this.#offers()) {
      if (isRead || this.#chosen.has(token)) read[token] = wording;
      // What has been left out goes only if it was selected here and that could not be saved.
      if (this.#unsaved.get(token)?.goes) read[`left-out:${token}`] = true;
      else delete read[`left-out:${token}`];
    }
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
      ...attachments.map((each) => ({
        field: "attachment_ids",
        id: each.id,
        wording: each.name,
        label: say("attachment", each.name),
        note: each.sendingNote,
        cleanedUrl: each.isCleaned && `${each.url}?outgoing`,
        isRead: each.mayWithdraw,
        isDefault: each.goesByDefault,
      })),
      ...comments.map((entry) => ({
        field: "comment_ids",
        id: entry.id,
        wording: entry.text,
        label: `${place(entry)}: ${entry.text || kindOf(entry)}${entry.by === name ? "" : ` (${entry.by})`}`,
        isRead: entry.mayChange || !entry.isNew,
        isDefault: entry.goesByDefault ?? true,
      })),
    ].filter(({ id }) => id).map((offer) => ({ ...offer, token: `${offer.field}:${offer.id}` }));
  }

  #goes({ token, isDefault }) { return this.#unsaved.get(token)?.goes ?? isDefault; }

  // The calls go one after another, so that the last choice is the one that stays.
  #choose(offers, goes) {
    const [choice, error] = [{ goes }, part(this.#fieldset, "error")];
    for (const { token } of offers) {
      this.#unsaved.set(token, choice);
      this.#chosen.add(token);
    }
    this.#fieldset.ariaBusy = "true";
    const saved = (this.saved = this.saved.then(async () => {
      try {
        await this.#store.leaveOut(offers, !goes);
        for (const { token } of offers) if (this.#unsaved.get(token) === choice) this.#unsaved.delete(token);
        if (!this.#unsaved.size) setText(error, "");
      } catch (failure) {
        setText(error, say("refused", failure instanceof Refusal ? failure.message : say("unreachable")));
      }
      this.#fieldset.ariaBusy = String(saved !== this.saved);
      this.show();
    }));
  }

  #row(offer) {
    if (!this.#rows.has(offer.token)) {
      const [row, label, box, text] = ["li", "label", "input", "span"].map((name) => document.createElement(name));
      Object.assign(box, { type: "checkbox", name: offer.field, value: offer.id });
      box.addEventListener("change", () => this.#choose([offer], box.checked));
      label.append(box, text);
      row.append(label, ...(offer.note ? [noteOn(offer)] : []));
      this.#rows.set(offer.token, row);
    }
    const row = this.#rows.get(offer.token);
    row.querySelector("input").checked = this.#goes(offer);
    setText(row.querySelector("span"), offer.label);
    return row;
  }
}

function noteOn({ note, cleanedUrl }) {
  const element = Object.assign(document.createElement("p"), { className: "help", textContent: `${note} ` });
  if (cleanedUrl) element.append(Object.assign(document.createElement("a"), { href: cleanedUrl, textContent: say("outgoing"), target: "_blank" }));
  return element;
}
