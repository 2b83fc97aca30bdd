// Outlines and arrows to lay over a `Picture`. A line is as thick at any size of picture.

import { svg } from "./elements.js";

/** An SVG path with a dark edge, which shows on any grey. */
export function stroke(path, colour, thickness = 2) {
  const edge = svg("path", { d: path, stroke: "#0009", "stroke-width": thickness + 2 });
  return svg("g", {}, edge, svg("path", { d: path, stroke: colour, "stroke-width": thickness }));
}

export function box({ top, left, height, width }, colour, thickness = 2) {
  return stroke(`M${left} ${top}h${width}v${height}h${-width}z`, colour, thickness);
}

/** An outline that stands a little way outside a rectangle, so as not to hide a small one. */
export function boxRound({ top, left, height, width }, colour) {
  return box({ top: top - 2, left: left - 2, height: height + 4, width: width + 4 }, colour, 1.5);
}

/** An arrow between the centres of two rectangles. `head` is the length of its barbs. */
export function arrow(source, target, head, colour) {
  const from = centreOf(source);
  const to = centreOf(target);
  const back = Math.atan2(from.y - to.y, from.x - to.x);
  const barb = (turn) =>
    `${to.x + head * Math.cos(back + turn)} ${to.y + head * Math.sin(back + turn)}`;
  const shaft = `M${from.x} ${from.y}L${to.x} ${to.y}`;
  return stroke(`${shaft}M${barb(0.4)}L${to.x} ${to.y}L${barb(-0.4)}`, colour);
}

/**
 * The path of the borders between cells of a plane whose labels differ. A cell is `side` pixels
 * wide. Beyond the plane lies the label `outside`, so a mask's outline closes along the frame.
 */
export function borders(labels, side = 1, outside = 0) {
  const { height, width } = labels;
  const at = (y, x) => (y < 0 || x < 0 || y >= height || x >= width ? outside : labels.at(y, x));
  let path = "";
  for (let y = 0; y <= height; y++) {
    for (const [start, length] of runs(width, (x) => at(y - 1, x) !== at(y, x))) {
      path += `M${start * side} ${y * side}h${length * side}`;
    }
  }
  for (let x = 0; x <= width; x++) {
    for (const [start, length] of runs(height, (y) => at(y, x - 1) !== at(y, x))) {
      path += `M${x * side} ${start * side}v${length * side}`;
    }
  }
  return path;
}

/** The start and the length of each run of places below `count` that pass a test. */
function* runs(count, passes) {
  let start = 0;
  for (let place = 0; place <= count; place++) {
    if (place < count && passes(place)) continue;
    if (place > start) yield [start, place - start];
    start = place + 1;
  }
}

function centreOf({ top, left, height, width }) {
  return { y: top + height / 2, x: left + width / 2 };
}

/** A wash of colour over the cells of a plane that are not zero. A cell is `side` pixels wide. */
export function tint(mask, side, colour) {
  let path = "";
  for (let y = 0; y < mask.height; y++) {
    for (const [start, length] of runs(mask.width, (x) => mask.at(y, x) !== 0)) {
      path += `M${start * side} ${y * side}h${length * side}v${side}h${-length * side}z`;
    }
  }
  return svg("path", { d: path, style: `fill: ${colour}`, opacity: 0.45 });
}
