// Finds the lines of a page's text that lie between two places.
const MOST_LINES = 500;

// The place in the text under a pointer, or null on a scan or in the margin.
export function caretAt({ clientX, clientY }, pageElement) {
  const span = document.elementFromPoint(clientX, clientY)?.closest(".textLayer span");
  if (!span?.textContent.trim() || span.matches(".markedContent") || !pageElement.contains(span)) return null;
  const position = document.caretPositionFromPoint?.(clientX, clientY);
  const range = position ? null : document.caretRangeFromPoint(clientX, clientY);
  const [node, offset] = position ? [position.offsetNode, position.offset] : [range?.startContainer, range?.startOffset];
  return node && span.contains(node) ? [node, offset] : null;
}

export function rangeBetween(one, other) {
  const range = new Range();
  range.setStart(...one);
  range.collapse(true);
  if (range.comparePoint(...other) < 0) range.setStart(...other);
  else range.setEnd(...other);
  return range;
}

// Opposite corners of each line, in PDF user space.
export function linesOf(range, layer, page) {
  const text = layer.viewer.pageView(page).element.querySelector(".textLayer");
  const walker = text && document.createTreeWalker(text, NodeFilter.SHOW_TEXT);
  const boxes = [];
  while (walker?.nextNode()) {
    const node = walker.currentNode;
    if (!range.intersectsNode(node) || !node.data.trim()) continue;
    const piece = new Range();
    piece.setStart(node, node === range.startContainer ? range.startOffset : 0);
    piece.setEnd(node, node === range.endContainer ? range.endOffset : node.length);
    const { left, top, right, bottom } = piece.getBoundingClientRect();
    if (right - left > 0.5 && bottom - top > 0.5) addBox(boxes, [left, top, right, bottom]);
  }
  const corner = (clientX, clientY) => layer.toPdf(page, { clientX, clientY });
  return boxes.slice(0, MOST_LINES).map(([left, top, right, bottom]) => [corner(left, top), corner(right, bottom)]);
}

// Joins a box to the last one if both are on one line, which runs down the screen on a turned page.
function addBox(boxes, box) {
  const last = boxes.at(-1);
  const isAlong = (along, across) => {
    const thickness = box[across + 2] - box[across];
    const isLevel = [across, across + 2].every((side) => Math.abs(box[side] - last[side]) < thickness / 3);
    const gap = Math.max(box[along] - last[along + 2], last[along] - box[along + 2]);
    return isLevel && gap < Math.min(thickness, last[along + 2] - last[along]);
  };
  if (last && (isAlong(0, 1) || isAlong(1, 0))) last.forEach((value, side) => (last[side] = Math[side < 2 ? "min" : "max"](value, box[side])));
  else boxes.push(box);
}
