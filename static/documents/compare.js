// The comparison in documents/compare.html: two viewers kept in step, the list of changes, and the overlay.
import { Changes } from "./compare/changes.js";
import { Overlay } from "./compare/overlay.js";
import { viewerFor } from "./viewer.js";
import { say } from "./viewer/parts.js";

async function compare(element) {
  const part = (name) => element.querySelector(`[data-compare-part="${name}"]`);
  const [earlier, later] = await Promise.all(["old", "new"].map((name) => viewerFor(part(name).querySelector("[data-viewer]"))));
  if (!earlier.pageCount || !later.pageCount) return;
  // An earlier page's number plus the offset is the number of its partner.
  const pair = { earlier, later, offset: 0 };
  const canDiffer = !earlier.isFallback && !later.isFallback;
  const changes = canDiffer && new Changes(pair, element, part);
  const overlay = canDiffer && new Overlay(pair);
  const linked = part("linked");
  const align = keepInStep(pair, () => linked.checked);

  function relink() {
    if (linked.checked && later.page - earlier.page !== pair.offset) {
      pair.offset = later.page - earlier.page;
      if (changes) changes.restart();
    }
    const paired = pair.offset ? say(element, "Paired", earlier.page, later.page) : "";
    part("pairing").textContent = linked.checked ? paired : say(element, "Unlinked");
    align();
  }

  function showMode(mode) {
    for (const each of part("modes").children) each.setAttribute("aria-pressed", each.value === mode);
    if (mode === "overlay" && !linked.checked) linked.click();
    element.classList.toggle("is-overlay", mode === "overlay");
    overlay.show(mode === "overlay");
  }

  linked.addEventListener("change", relink);
  for (const each of part("modes").children) each.addEventListener("click", () => showMode(each.value));
  // A page that only the earlier file has cannot be seen under the overlay.
  element.addEventListener("earlierpage", () => showMode("sides"));
  for (const each of [part("modes"), part("changes"), element.querySelector(".compare-legend")]) each.hidden = !canDiffer;
  part("controls").hidden = false;
  align();
  if (changes) changes.restart();
}

// Returns a function that brings the earlier file to the later one's place.
function keepInStep(pair, isLinked) {
  const { earlier, later } = pair;
  const state = ({ container, scale, rotation }) => [container.scrollLeft, container.scrollTop, scale, rotation].join();
  // A viewer reports the moves that we make too. Passing those back would drag the leader to where the follower ends.
  const known = new Map();
  let isMoving = false;

  function lead(leader) {
    if (!isLinked() || isMoving) return;
    const [follower, offset] = leader === later ? [earlier, -pair.offset] : [later, pair.offset];
    const { view } = leader;
    isMoving = true;
    try {
      follower.view = { ...view, page: view.page + offset, current: view.current + offset };
    } finally {
      isMoving = false;
    }
    for (const each of [earlier, later]) known.set(each, state(each));
  }

  for (const viewer of [earlier, later]) {
    viewer.addEventListener("viewchange", () => known.get(viewer) !== state(viewer) && lead(viewer));
  }
  return () => lead(later);
}

document.querySelectorAll("[data-compare]").forEach(compare);
