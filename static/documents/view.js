// The page that shows one file. Its address follows the page number, so that a reload or a copied link returns there.
import { viewerFor } from "./viewer.js";

const viewer = await viewerFor(document.querySelector("[data-viewer]"));
viewer.container.focus({ preventScroll: true });

let timer;
viewer.addEventListener("pagechange", () => {
  // Safari refuses to change the address as often as a fast scroll changes the page.
  clearTimeout(timer);
  timer = setTimeout(() => {
    const address = new URL(location.href);
    address.searchParams.set("page", viewer.labelOf(viewer.page));
    history.replaceState(history.state, "", address);
  }, 300);
});
