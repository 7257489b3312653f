// What the review pages' scripts share: their words, their templates, and calls to the portal.
const words = document.querySelector("[data-review-text]").dataset;
const DRAFT = "review-";

export const say = (name, ...values) =>
  words[`say${name[0].toUpperCase()}${name.slice(1)}`].replace(/{(\d)}/g, (_, at) => values[at]);
export const fromTemplate = (name) => document.importNode(document.querySelector(`[data-template="${name}"]`).content, true);
export const part = (element, name) => element.querySelector(`[data-part="${name}"]`);
export const withId = (url, id) => url.replace(/\/0\/(\w+\/)$/, `/${id}/$1`);

// Setting the same text again would make a screen reader repeat it.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// Moves as few rows as it can, since a row that is moved loses the focus.
export function setRows(list, rows) {
  const kept = new Set(rows);
  for (const row of [...list.children]) if (!kept.has(row)) row.remove();
  let next = list.firstElementChild;
  for (const row of rows) {
    if (row === next) next = row.nextElementSibling;
    else list.insertBefore(row, next);
  }
}

// The portal will not take the call, so repeating it at once is no use.
export class Refusal extends Error {}

// Signing in again in another tab changes the token.
export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? words.csrf;

export async function post(url, values = {}) {
  const isUpload = values instanceof FormData;
  const response = await fetch(url, {
    method: "POST",
    headers: { "X-CSRFToken": csrfToken(), ...(isUpload ? {} : { "Content-Type": "application/json" }) },
    body: isUpload ? values : JSON.stringify(values),
    signal: isUpload ? null : AbortSignal.timeout(30_000),
  });
  if (response.ok) return response.status === 204 ? null : response.json();
  if (response.status === 401) throw new Refusal(say("signedOut"));
  if (response.status >= 500 || [408, 429].includes(response.status)) throw new Error(response.statusText);
  const { detail } = await response.json().catch(() => ({}));
  throw new Refusal(detail ?? response.statusText);
}

// What a person has typed or chosen, kept while the tab is open or, with `isLasting`, for their other tabs and days.
// Storage may be full or switched off.
export function memory(person, name, isLasting = false) {
  const key = `${DRAFT}${person}-${name}`;
  const storage = () => (isLasting ? localStorage : sessionStorage);
  return {
    get() {
      try {
        return JSON.parse(storage().getItem(key)) ?? {};
      } catch {
        return {};
      }
    },
    set(values) {
      try {
        if (values) storage().setItem(key, JSON.stringify(values));
        else storage().removeItem(key);
      } catch (error) {
        console.warn(error);
      }
    },
    // Calls back when another tab has changed it.
    watch(listener) {
      addEventListener("storage", (event) => event.key === key && event.newValue && listener());
    },
  };
}

// A shared browser does not keep one account's drafts while another uses it.
export function forgetOthers(person) {
  try {
    const isOthers = (key) => key.startsWith(DRAFT) && !key.startsWith(`${DRAFT}${person}-`);
    for (const key of Object.keys(localStorage).filter(isOthers)) localStorage.removeItem(key);
  } catch (error) {
    console.warn(error);
  }
}
