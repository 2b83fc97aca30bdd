// Fractal codes of signals, as in `fractalbook.theory.signals`. A code is a list of
// { domain, scale, offset }, one for each range. Domain m is ranges m and m + 1 together.

import { BlockMap } from "./block_map.js";
import { Plane } from "./plane.js";

const MOST_DOUBLINGS = 40;
const NEGLIGIBLE = 1e-12;

/** A signal is a picture of one row, whose domains wrap round on to that row again. */
function asBlockMap(code, length, meanRemoved) {
  const pieces = code.map(({ domain, scale, offset }, number) => ({
    top: 0,
    left: number * length,
    height: 1,
    width: length,
    domainTop: 0,
    domainLeft: domain * length,
    isometry: 0,
    scale,
    offset,
  }));
  return new BlockMap({ height: 1, width: code.length * length, pieces, meanRemoved });
}

/**
 * With one sample for each range, the map is x → L x + b, and its fixed point is the series
 * b + L b + L² b + ... Squaring L doubles the number of terms, so even a slow one is soon summed.
 */
function topOfPyramid(code) {
  const times = (row, vector) => row.reduce((total, entry, k) => total + entry * vector[k], 0);
  const rowOf = ({ domain, scale }) =>
    code.map((_, k) => (k === domain || k === domain + 1 ? scale / 2 : 0));
  let power = code.map(rowOf);
  let sum = code.map(({ offset }) => offset);
  for (let count = 0; count < MOST_DOUBLINGS; count++) {
    if (power.flat().every((entry) => Math.abs(entry) < NEGLIGIBLE)) return sum;
    sum = power.map((row, k) => sum[k] + times(row, sum));
    const columns = code.map((_, k) => power.map((row) => row[k]));
    power = power.map((row) => columns.map((column) => times(row, column)));
  }
  return null;
}

/** The attractors for ranges of length 1, 2, 4, ... `longest`; or null if there are none. */
export function pyramid(code, longest, meanRemoved) {
  const means = meanRemoved ? code.map(({ offset }) => offset) : topOfPyramid(code);
  if (!means) return null;
  const levels = [new Plane(1, code.length, Float64Array.from(means))];
  for (let length = 2; length <= longest; length *= 2) {
    // Repeated samples average back to the level above, so this is a zoom-in (Baharav, eq. 14).
    const coarse = levels.at(-1);
    const repeated = Plane.of(1, 2 * coarse.width, (_, place) => coarse.values[place >> 1]);
    levels.push(asBlockMap(code, length, meanRemoved).apply(repeated));
  }
  return levels;
}
