// Choosing the tree from the bottom up, by rate and distortion (Sullivan and Baker).
//
// Let one bit be worth λ of squared error, the slope: a choice costs error + λ · bits.
//
// A. Cost each square as a leaf: as one flat grey or as a mapped domain, whichever is cheaper.
// B. From the smallest size up, cost each square as split: the least costs of its four quadrants.
// C. From the top, split each square that is cheaper split than whole.
//
// The quadrants' collage errors and estimated bits simply add, so by that measure no tree is
// cheaper.

import { SPLIT_BITS } from "./bitstream.js";
import { SMALLEST } from "./tree.js";

/** The leaves of the cheapest tree. `flat` and `best` hold two possible leaves for each square. */
export function prune({ tree, flat, best }, slope) {
  const costOf = (leaf) => leaf.error + slope * leaf.bits;
  const cheaperLeaf = ({ number }) =>
    costOf(best[number]) < costOf(flat[number]) ? best[number] : flat[number];

  const asLeaf = new Float64Array(tree.squares.length);
  const asSplit = new Float64Array(tree.squares.length).fill(Infinity);
  for (const square of tree.squares.toReversed()) {
    asLeaf[square.number] = costOf(cheaperLeaf(square)); // step A
    if (square.size === SMALLEST) continue;

    // Step B: cost if split = λ · the flag's bit + Σ over quadrants of min(as leaf, as split)
    let cost = slope * SPLIT_BITS;
    for (const { number } of square.quadrants) cost += Math.min(asLeaf[number], asSplit[number]);
    asSplit[square.number] = cost;
  }

  const whole = tree.descend(({ number }) => asSplit[number] < asLeaf[number]); // step C
  return whole.map(cheaperLeaf);
}
