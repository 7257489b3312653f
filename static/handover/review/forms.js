// The forms for an action, a recommendation and the other steps. They keep what was typed when the person changes
// files or tabs, and are posted by script so that a refusal keeps the chosen files and the place in the document.
import { csrfToken, say } from "../markup/page.js";
import { Sending } from "./sending.js";

const KEPT_FIELDS = ["name", "note", "has_deviation"];

export function connectForms(store) {
  const forms = [...document.querySelectorAll("[data-step-form]")];
  let posted = null;
  for (const form of forms) {
    const forget = keepDraft(form, store);
    const sending = form.querySelector("[data-sending]") && new Sending(form, store);
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      if (form.ariaBusy === "true") return;
      const button = form.lastElementChild;
      form.ariaBusy = "true";
      button.classList.add("disabled");
      await store.save();
      await sending?.saved;
      sending?.noteWhatWasRead();
      const address = store.hasUnsaved ? complain(form, say("saveFirst")) : await send(form);
      if (address) {
        forget();
        posted = form;
        return location.assign(address);
      }
      await store.refresh();
      sending?.show();
      form.ariaBusy = "false";
      button.classList.remove("disabled");
      form.querySelector("[role=alert]")?.scrollIntoView({ block: "center" });
    });
  }
  // A browser cannot carry chosen files to the next page.
  addEventListener("beforeunload", (event) => {
    if (forms.some((form) => form !== posted && form.elements.uploads?.files.length)) event.preventDefault();
  });
  addEventListener("pageshow", ({ persisted }) => persisted && posted && location.reload());
}

// Returns a function that forgets the draft.
function keepDraft(form, store) {
  const kept = store.memory(form.dataset.stepForm, true);
  const field = (name) => form.elements.namedItem(name);
  const property = (name) => (field(name).type === "checkbox" ? "checked" : "value");
  const names = KEPT_FIELDS.filter(field);
  const draft = kept.get();
  for (const name of names) if (draft[name]) field(name)[property(name)] ||= draft[name];
  // The scope stays with its tab, where it is chosen beside one file.
  const scope = store.memory(`${form.dataset.stepForm}-scope`);
  if (scope.get().isWhole) form.querySelector("[name=scope][value=whole]")?.click();
  form.addEventListener("input", ({ target }) => {
    if (target.name === "scope") scope.set({ isWhole: target.value === "whole" });
    if (names.includes(target.name)) kept.set({ ...kept.get(), [target.name]: target[property(target.name)] });
  });
  kept.watch(() => {
    for (const [name, value] of Object.entries(kept.get())) if (names.includes(name)) field(name)[property(name)] = value;
  });
  return () => [kept, scope].forEach((each) => each.set(null));
}

function complain(form, text) {
  const alert = Object.assign(document.createElement("div"), { className: "alert alert-danger", textContent: text });
  alert.setAttribute("role", "alert");
  form.querySelector(".review-errors").replaceChildren(alert);
}

// Returns where to go next, or nothing if the form was refused.
async function send(form) {
  const body = new FormData(form);
  // A form that is posted twice is known by its token, so that stays as it is unless the portal rejects it.
  const request = () => fetch(form.getAttribute("action"), { method: "POST", body, headers: { "X-Form-Script": "1" } });
  let response, page;
  try {
    response = await request();
    if (response.status === 403) {
      body.set("csrfmiddlewaretoken", csrfToken());
      response = await request();
    }
    if (response.redirected) return response.status === 204 ? response.url : complain(form, say("signedOut"));
    page = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    return complain(form, say("unreachable"));
  }
  if (!response.ok) {
    const reason = response.status < 500 && page.querySelector("main")?.textContent.replace(/\s+/g, " ").trim();
    return complain(form, reason || say("unreachable"));
  }
  for (const old of document.querySelectorAll("[data-refresh]")) {
    const fresh = page.querySelector(`[data-refresh="${old.dataset.refresh}"]`);
    // The other forms keep what has been typed in them.
    if (fresh && [form, null].includes(old.closest("form"))) old.replaceWith(document.adoptNode(fresh));
  }
}
