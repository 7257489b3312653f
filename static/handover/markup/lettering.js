// Wraps the words of a text or a callout. Lengths are in points.
import { uprightBox, withUprightBox } from "./geometry.js";

export const LINE_HEIGHT = 1.2;
const ruler = document.createElement("canvas").getContext("2d");

export function widthOf(text, size, weight = "normal") {
  ruler.font = `${weight} 100px sans-serif`;
  return (ruler.measureText(text).width * size) / 100;
}

export function wrap(text, size, boxWidth) {
  const fits = (line) => widthOf(line.trimEnd(), size) <= boxWidth - size / 2 + 0.05;
  const lines = [];
  for (const paragraph of text.split(/\r?\n/)) {
    let line = "";
    for (const word of paragraph.match(/\s*\S+\s*/g) ?? []) {
      for (const piece of fits(word) ? [word] : [...word]) {
        if (line && !fits(line + piece)) {
          lines.push(line);
          line = "";
        }
        line += piece;
      }
    }
    lines.push(line);
  }
  return lines;
}

export const heightOf = (lines, size) => (lines.length * LINE_HEIGHT + 0.5) * size;

// The shape with its box just as tall as its text. `isSnug` also narrows the box to its longest line.
export function fitted(shape, text, isSnug = false) {
  const [left, top, right] = uprightBox(shape);
  let width = Math.max(right - left, 2 * shape.size);
  const lines = wrap(text, shape.size, width);
  // The reviewed copy's font may be wider than the browser's.
  const longest = 1.15 * Math.max(...lines.map((line) => widthOf(line.trimEnd(), shape.size))) + shape.size;
  if (isSnug) width = Math.min(width, Math.max(longest, 2 * shape.size));
  return withUprightBox(shape, [left, top, left + width, top + heightOf(lines, shape.size)]);
}
