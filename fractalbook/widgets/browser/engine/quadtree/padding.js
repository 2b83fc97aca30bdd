// Planes whose sides are not multiples of a block's.

import { Plane } from "../plane.js";

/** The least multiple that is no smaller than `side`. */
export function roundUp(side, multiple) {
  return Math.ceil(side / multiple) * multiple;
}

/** The plane with its last row and column repeated, until both sides are multiples. */
export function padded(plane, multiple) {
  const result = new Plane(roundUp(plane.height, multiple), roundUp(plane.width, multiple));
  for (let y = 0; y < result.height; y++) {
    const start = Math.min(y, plane.height - 1) * plane.width;
    const line = plane.values.subarray(start, start + plane.width);
    result.values.set(line, y * result.width);
    result.values.fill(line.at(-1), y * result.width + plane.width, (y + 1) * result.width);
  }
  return result;
}
