// Draws the same part of two pages, and finds or colours where they differ.
import { drawPage } from "../viewer/parts.js";

const [REMOVED, ADDED] = [[220, 30, 20], [0, 80, 230]];
// Out of 255. Less than this is the noise of smoothing and compression.
const LEAST_DIFFERENCE = 40;
const UNCHANGED_STRENGTH = 0.4;
const CELL = 16;

// Each file's page for a later page's number, or null where it has none.
export function pagesAt({ earlier, later, offset }, number) {
  const pageOf = ({ pdf }, n) => (n >= 1 && n <= pdf.numPages ? pdf.getPage(n) : null);
  return Promise.all([pageOf(earlier, number - offset), pageOf(later, number)]);
}

// The pixels of `area` of each page. An earlier page of another size is scaled to fit the later one.
export function pixelsOf([earlier, later], scale, rotation, { x, y, width, height }) {
  const viewportOf = (page, options) => page.getViewport({ rotation: (page.rotate + rotation) % 360, ...options });
  const whole = viewportOf(later, { scale });
  const draw = async (page) => {
    if (!page) return new ImageData(new Uint8ClampedArray(width * height * 4).fill(255), width, height);
    const own = viewportOf(page, { scale });
    const fit = Math.min(whole.width / own.width, whole.height / own.height);
    const canvas = await drawPage(page, viewportOf(page, { scale: scale * fit, offsetX: -x, offsetY: -y }), width, height);
    const pixels = canvas.getContext("2d").getImageData(0, 0, width, height);
    // Safari frees a canvas's memory only when it is emptied.
    canvas.width = 0;
    return pixels;
  };
  return Promise.all([draw(earlier), draw(later)]);
}

// Ink that only the earlier page has becomes red, ink that only the later has blue, and the rest pale grey.
export function colourDifferences({ data: before }, image) {
  const after = image.data;
  for (let at = 0; at < after.length; at += 4) {
    const red = after[at] - before[at], green = after[at + 1] - before[at + 1], blue = after[at + 2] - before[at + 2];
    const lighter = Math.max(red, green, blue), darker = -Math.min(red, green, blue);
    const lightest = Math.max(before[at] + before[at + 1] + before[at + 2], after[at] + after[at + 1] + after[at + 2]) / 3;
    const grey = 255 - (255 - lightest) * UNCHANGED_STRENGTH;
    const difference = Math.max(lighter, darker);
    // Thin lines are pale at a small scale, so a difference is strengthened.
    const strength = difference < LEAST_DIFFERENCE ? 0 : Math.min(1, difference / 150);
    const colour = lighter > darker ? REMOVED : ADDED;
    for (let channel = 0; channel < 3; channel += 1) after[at + channel] = grey + (colour[channel] - grey) * strength;
  }
  return image;
}

// The boxes [left, top, right, bottom], in pixels, around the places that differ.
export function changedAreas({ data: before }, { data: after, width }) {
  // Spare columns keep a row's last cell from neighbouring the next row's first.
  const columns = Math.ceil(width / CELL) + 2;
  const cells = new Map();
  for (let at = 0; at < after.length; at += 4) {
    const difference = Math.max(Math.abs(after[at] - before[at]), Math.abs(after[at + 1] - before[at + 1]), Math.abs(after[at + 2] - before[at + 2]));
    if (difference < LEAST_DIFFERENCE) continue;
    const x = (at / 4) % width, y = Math.floor(at / 4 / width);
    const cell = Math.floor(y / CELL) * columns + Math.floor(x / CELL);
    cells.set(cell, union(cells.get(cell), [x, y, x + 1, y + 1]));
  }
  const areas = [];
  for (const [first, box] of cells) {
    let area = box;
    cells.delete(first);
    for (const waiting = [first]; waiting.length; ) {
      const cell = waiting.pop();
      for (let row = -2; row <= 2; row += 1) {
        for (let near = cell + row * columns - 2; near <= cell + row * columns + 2; near += 1) {
          if (!cells.has(near)) continue;
          area = union(area, cells.get(near));
          cells.delete(near);
          waiting.push(near);
        }
      }
    }
    areas.push(area);
  }
  return areas;
}

const union = (a, b) => (a ? [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])] : b);
