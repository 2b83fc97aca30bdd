// Softening the steps that independent ranges leave along their borders.
//
// A step is shared out as a straight ramp on each side of the border. No more than a limit of it is
// blamed on the coder, so true edges survive. The encoder sets that limit, and the file carries it.

import { Plane } from "../plane.js";

export const LIMIT_BITS = 7;

const SHARE = 0.4; // of the step, moved to each side at the border itself
const LONGEST_REACH = 8; // pixels
const LIMIT_PER_ERROR = 3; // steps taller than this many RMS collage errors are true edges

/** The tallest step to blame on a code with these leaves. */
export function smoothingLimit(tree, leaves) {
  const collageError = leaves.reduce((total, leaf) => total + leaf.error, 0);
  const typicalError = Math.sqrt(collageError / (tree.height * tree.width));
  return Math.min(Math.floor(LIMIT_PER_ERROR * typicalError), 2 ** LIMIT_BITS - 1);
}

/** The plane with every border between ranges softened: the upright ones, and then the level. */
export function smoothed({ height, width, values }, ranges, limit) {
  const upright = ranges.filter((range) => range.left > 0);
  const level = ranges.filter((range) => range.top > 0);
  const reaches = reachesOf(height, width, ranges);

  // All the steps of one direction are measured before any of them is changed.
  const once = values.slice();
  for (const range of upright) {
    for (let row = range.top; row < range.top + range.height; row++) {
      soften(values, once, reaches, limit, row * width + range.left, 1);
    }
  }
  const twice = once.slice();
  for (const range of level) {
    for (let column = range.left; column < range.left + range.width; column++) {
      soften(once, twice, reaches, limit, range.top * width + column, width);
    }
  }
  return new Plane(height, width, twice);
}

/** Soften the step between the pixel at `after` and the one that is `stride` places before it. */
function soften(measured, softened, reaches, limit, after, stride) {
  const before = after - stride;
  const step = measured[after] - measured[before];
  const move = SHARE * Math.min(Math.max(step, -limit), limit);
  const reach = Math.min(reaches[before], reaches[after]);
  for (let distance = 0; distance < reach; distance++) {
    const ramp = move * (1 - (distance + 0.5) / reach);
    softened[before - distance * stride] += ramp;
    softened[after + distance * stride] -= ramp;
  }
}

/** For each pixel, how far into its range a ramp runs: a quarter of the shorter side. */
function reachesOf(height, width, ranges) {
  const reaches = new Uint8Array(height * width);
  for (const range of ranges) {
    const reach = Math.min(Math.min(range.height, range.width) / 4, LONGEST_REACH);
    for (let row = range.top; row < range.top + range.height; row++) {
      const start = row * width + range.left;
      reaches.fill(reach, start, start + range.width);
    }
  }
  return reaches;
}
