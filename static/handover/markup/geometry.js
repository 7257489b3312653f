// Shapes are kept in PDF user space, as documents/markup/shapes.py describes them. A box is [x1, y1, x2, y2].
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const cornersOf = ([x1, y1, x2, y2]) => [[x1, y1], [x2, y1], [x2, y2], [x1, y2]];
export const mapPoints = (shape, change) => ({ ...shape, paths: shape.paths.map((path) => path.map(change)) });
export const hasWords = (shape) => shape?.kind === "text" || shape?.kind === "callout";

export function boxAround(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
  return box;
}

export function boundsOf({ kind, paths, size }) {
  const [x1, y1, x2, y2] = boxAround(paths.flat());
  const margin = { cloud: 0.6 * size, note: 0.75 * size }[kind] ?? 0;
  return [x1 - margin, y1 - margin, x2 + margin, y2 + margin];
}

// Coordinates in which text at this rotation reads left to right and top to bottom. Each matrix is its own inverse.
export function upright(rotation = 0) {
  const [a, b, c, d] = { 0: [1, 0, 0, -1], 90: [0, 1, 1, 0], 180: [-1, 0, 0, 1], 270: [0, -1, -1, 0] }[rotation];
  return { transform: `matrix(${a} ${b} ${c} ${d} 0 0)`, turn: ([x, y]) => [a * x + c * y, b * x + d * y] };
}

export const uprightBox = ({ paths, rotation }) => boxAround(paths[0].slice(0, 2).map(upright(rotation).turn));

export function withUprightBox(shape, [x1, y1, x2, y2]) {
  const { turn } = upright(shape.rotation);
  return { ...shape, paths: [[turn([x1, y1]), turn([x2, y2]), ...shape.paths[0].slice(2)]] };
}

// A callout's tip stays on what it points at.
export function moved(shape, [dx, dy], [left, bottom, right, top]) {
  const isFixed = (index) => shape.kind === "callout" && index === 2;
  const [x1, y1, x2, y2] = boxAround(shape.paths.flat().filter((_, index) => !isFixed(index)));
  const [x, y] = [Math.max(left - x1, Math.min(dx, right - x2)), Math.max(bottom - y1, Math.min(dy, top - y2))];
  return mapPoints(shape, (point, index) => (isFixed(index) ? point : [point[0] + x, point[1] + y]));
}

// The points that can be dragged, each with a function that gives the shape with that point elsewhere.
export function handlesOf(shape) {
  const { kind, paths } = shape;
  const single = (index) => ({ at: paths[0][index], move: (to) => ({ ...shape, paths: [paths[0].map((point, n) => (n === index ? to : point))] }) });
  if (kind === "note") return [];
  if (kind === "arrow") return [single(0), single(1)];
  const corners = cornersOf(boxAround(kind === "callout" ? paths[0].slice(0, 2) : paths.flat()));
  const handles = corners.map((at, index) => {
    const anchor = corners[(index + 2) % 4];
    const move = (to) => {
      let factors = [0, 1].map((axis) => (at[axis] === anchor[axis] ? 1 : (to[axis] - anchor[axis]) / (at[axis] - anchor[axis])));
      // A shape that became flat could never be stretched again.
      factors = factors.map((factor, axis) => Math.max(factor, Math.min(1, 2 / Math.abs(at[axis] - anchor[axis]))));
      if (kind === "stamp" || kind === "picture") factors.fill(Math.min(...factors));
      const stretch = (point) => point.map((value, axis) => anchor[axis] + (value - anchor[axis]) * factors[axis]);
      return mapPoints(shape, (point, n) => (kind === "callout" && n === 2 ? point : stretch(point)));
    };
    return { at, move };
  });
  return kind === "callout" ? [...handles, single(2)] : handles;
}
