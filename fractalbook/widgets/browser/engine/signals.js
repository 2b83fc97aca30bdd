// Fractal codes of signals, as in `fractalbook.theory.signals`. A code is a list of
// { domain, scale, offset }, one for each range. Domain m is ranges m and m + 1 together.

import { BlockMap } from "./block_map.js";
import { Plane } from "./plane.js";

const TOLERANCE = 1e-7;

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

/** The attractors for ranges of length 1, 2, 4 and so on up to `longest`; null if there are none. */
export function pyramid(code, longest, meanRemoved) {
  const top = asBlockMap(code, 1, meanRemoved).attractor(TOLERANCE);
  if (!top) return null;
  const levels = [top];
  for (let length = 2; length <= longest; length *= 2) {
    // Repeated samples average back to the level above, so this is a zoom-in (Baharav, eq. 14).
    const coarse = levels.at(-1);
    const repeated = Plane.of(1, 2 * coarse.width, (_, place) => coarse.values[place >> 1]);
    levels.push(asBlockMap(code, length, meanRemoved).apply(repeated));
  }
  return levels;
}
