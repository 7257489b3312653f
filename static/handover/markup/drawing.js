// Draws a shape as SVG, in PDF user space, as the reviewed copy will show it.
import { boxAround, clamp, cornersOf, distance, upright, uprightBox } from "./geometry.js";
import { heightOf, LINE_HEIGHT, widthOf, wrap } from "./lettering.js";

const MOST_ARCS = 5000;

export function svg(name, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

const polyline = (points) => `M${points[0]}L${(points.length > 1 ? points.slice(1) : points).join(" ")}`;
export const rectangle = (box) => `${polyline(cornersOf(box))}Z`;

function arrow(tail, tip, size) {
  const angle = Math.atan2(tail[1] - tip[1], tail[0] - tip[0]);
  const barb = (turn) => [tip[0] + size * Math.cos(angle + turn), tip[1] + size * Math.sin(angle + turn)];
  return polyline([tail, tip]) + polyline([barb(-0.45), tip, barb(0.45)]);
}

function cloud(points, size) {
  const corners = points.length === 2 ? cornersOf(boxAround(points)) : points;
  const sides = (ring) => ring.map((point, index) => [point, ring[(index + 1) % ring.length]]);
  const isClockwise = sides(corners).reduce((sum, [a, b]) => sum + a[0] * b[1] - b[0] * a[1], 0) < 0;
  const edges = sides(isClockwise ? [...corners].reverse() : corners);
  const radius = Math.max(0.6 * size, edges.reduce((sum, [a, b]) => sum + distance(a, b), 0) / MOST_ARCS / 2);
  const arcs = edges.map(([a, b]) => {
    const count = Math.ceil(distance(a, b) / (1.9 * radius));
    return `a${radius} ${radius} 0 0 1 ${(b[0] - a[0]) / count} ${(b[1] - a[1]) / count}`.repeat(count);
  });
  return `M${edges[0][0]}${arcs.join("")}Z`;
}

function ellipse(points) {
  const [x1, y1, x2, y2] = boxAround(points);
  const half = (to) => `A${(x2 - x1) / 2} ${(y2 - y1) / 2} 0 0 1 ${to} ${(y1 + y2) / 2}`;
  return `M${x1} ${(y1 + y2) / 2}${half(x2)}${half(x1)}Z`;
}

// The second path is wider and unseen, so that a thin line is easy to pick.
const line = (d, { size }) => [svg("path", { d, class: "line", "stroke-width": size / 8 }), svg("path", { d, class: "grip" })];
const area = (box, fill = "none") => svg("path", { d: rectangle(box), class: "area", fill });
const turned = ({ rotation }, ...children) => svg("g", { transform: upright(rotation).transform }, ...children);
const letters = (text, x, top, size, more) => svg("text", { x, y: top + 0.95 * size, "font-size": size, ...more }, text);
const image = ({ picture }, [x, y, right, bottom], more) =>
  svg("image", { href: `data:image/png;base64,${picture}`, x, y, width: right - x, height: bottom - y, ...more });

function words(shape, text) {
  const [left, top, right, bottom] = uprightBox(shape);
  let { size } = shape;
  const width = Math.max(right - left, 2 * size);
  let lines = wrap(text, size, width);
  // Another program's font may have been narrower.
  if (heightOf(lines, size) - size / 4 > bottom - top) lines = wrap(text, (size *= 0.88), width);
  return turned(shape, ...lines.map((each, n) => letters(each, left + size / 4, top + size / 4 + n * LINE_HEIGHT * size, size)));
}

function callout(shape, text) {
  const [a, b, tip] = shape.paths[0];
  const box = boxAround([a, b]);
  const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
  const [tail] = [[box[0], y], [box[2], y], [x, box[1]], [x, box[3]]].sort((p, q) => distance(p, tip) - distance(q, tip));
  return [...line(arrow(tail, tip, shape.size), shape), area(box, "#fff"), ...line(rectangle(box), shape), words(shape, text)];
}

function stamp(shape) {
  const box = uprightBox(shape);
  const [heading, ...lines] = (shape.text ?? "").split("\n");
  const indent = shape.picture ? 5 : 0;
  const width = Math.max(widthOf(heading, 1.45, "bold"), ...lines.map((each) => widthOf(each, 1))) + 1.4 + indent;
  const height = 1.96 + lines.length * LINE_HEIGHT + 1.4;
  const size = clamp(Math.min((box[2] - box[0]) / width, (box[3] - box[1]) / height), 0.1, 400);
  const [left, top] = [(box[0] + box[2] - width * size) / 2 + 0.7 * size, (box[1] + box[3] - height * size) / 2 + 0.7 * size];
  const x = left + indent * size;
  return [turned(
    shape,
    area(box, "#fff"),
    ...line(rectangle(box), { size: (size * 8) / 6 }),
    ...(shape.picture ? [image(shape, [left, top, x - 0.7 * size, top + (height - 1.4) * size])] : []),
    letters(heading, x, top, 1.45 * size, { "font-weight": "bold" }),
    ...lines.map((each, n) => letters(each, x, top + (1.96 + n * LINE_HEIGHT) * size, size)),
  )];
}

function note(shape) {
  const [x, y] = upright(shape.rotation).turn(shape.paths[0][0]);
  const half = 0.75 * shape.size;
  const box = [x - half, y - half, x + half, y + half];
  const rules = [-0.4, 0, 0.4].map((down) => polyline([[x - half / 2, y + down * half], [x + half / 2, y + down * half]]));
  return [turned(shape, area(box, "#fff8c4"), ...line(rectangle(box) + rules.join(""), shape))];
}

const KINDS = {
  box: (shape) => line(rectangle(boxAround(shape.paths[0])), shape),
  ellipse: (shape) => line(ellipse(shape.paths[0]), shape),
  cloud: (shape) => line(cloud(shape.paths[0], shape.size), shape),
  arrow: (shape) => line(arrow(...shape.paths[0], shape.size), shape),
  pen: (shape) => line(shape.paths.map(polyline).join(""), shape),
  highlight: ({ paths, colour }) => [svg("path", { d: paths.map((path) => rectangle(boxAround(path))).join(""), class: "area", fill: colour })],
  text: (shape, text) => [area(boxAround(shape.paths[0])), words(shape, text)],
  picture: (shape) => [turned(shape, image(shape, uprightBox(shape), { preserveAspectRatio: "none" }), area(uprightBox(shape)))],
  callout,
  stamp,
  note,
};

export const draw = (shape, text = "") =>
  svg("g", { class: "shape", "data-kind": shape.kind, color: shape.colour }, ...KINDS[shape.kind](shape, text));
