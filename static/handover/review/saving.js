// Says whether the markup is saved, and keeps the person on the page until it is.
import { say, setText } from "../markup/page.js";

export function connectSaveState(store) {
  const [state, retry] = ["[data-save-state]", "[data-retry]"].map((selector) => document.querySelector(selector));
  let hasChanged = false;
  store.addEventListener("state", () => {
    const [refused] = store.refused;
    const fault = refused ? say("refused", refused.error) : store.isOffline && store.hasUnsaved && say("offline");
    hasChanged ||= store.hasUnsaved;
    const progress = store.isTyping ? "typing" : store.hasUnsaved ? "saving" : "saved";
    setText(state, fault || (hasChanged ? say(progress) : ""));
    state.classList.toggle("is-failing", Boolean(fault));
    retry.hidden = !fault;
  });
  retry.addEventListener("click", () => store.retry());
  addEventListener("beforeunload", (event) => store.hasUnsaved && event.preventDefault());

  // Following a link ends the typing of a comment, whose saving then needs a moment.
  document.addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]:not([target], [href^='#'])");
    if (!link || !store.hasUnsaved || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    await store.save();
    location.assign(link.href);
  });
}
