// The search for each square's best domain.
//
// A range R is approximated by s D + o, where D is a shrunken, turned domain. The package fits s
// and o for every domain in the pool. That would take a browser many seconds, so here we depart
// from it, and go by Saupe's nearest-neighbour search:
//
// 1. Reduce each domain, and its negative, to a short vector of features, filed in a kd-tree.
// 2. For each range, take the domains in the few cells of the tree that are nearest to its own
//    features. Estimate how much error each would remove, and keep a shortlist.
// 3. Fit the shortlisted domains pixel by pixel, and keep the one that leaves the least error.
//
// So the best domain is sometimes missed, but the error of the one that is kept is exact. The pool,
// the canonical orientations and the quantisers are the package's. A square that is cropped by the
// border is shortlisted as if the border's pixels were repeated, and then fitted as it is.

import { estimatedBits } from "./bitstream.js";
import { shapeOf } from "./features.js";
import { NO_ENERGY, fit } from "../luminance.js";
import { BETWEEN, usedPart, walks } from "./orientation.js";
import { padded } from "./padding.js";
import { indexDomains, shortlist } from "./shortlist.js";
import { SummedArea } from "./summed_area.js";
import { SIZES, Tree } from "./tree.js";

const NO_DOMAIN = { mean: 0, energy: 0 };

/**
 * A plane's `tree`, and two possible leaves for each of its squares: in `flat` the square as one
 * grey level, and in `best` its best match, which is the flat one if no domain does better.
 * `onProgress` is told the share of the squares that is done.
 */
export function matchSquares(plane, onProgress) {
  const tree = new Tree(plane.height, plane.width);
  const search = new Search(plane, tree);
  const flat = [];
  const best = [];
  for (const [level, squares] of tree.levels.entries()) {
    const index = search.indexOf(tree.pools[level]);
    for (const square of squares) {
      flat.push(search.flatLeaf(square));
      best.push(search.bestLeaf(flat.at(-1), index));
      onProgress(best.length / tree.squares.length);
    }
  }
  return { tree, flat, best };
}

class Search {
  constructor(plane, tree) {
    this.tree = tree;
    this.full = padded(plane, SIZES[0]);
    this.fullSums = new SummedArea(this.full);
    // Every domain's corner is at even coordinates, so one shrinking serves them all.
    this.half = this.full.shrunk();
    this.halfSums = new SummedArea(this.half);
    this.walksByLevel = SIZES.map((size) => walks(size, this.half.width));
  }

  /** Step 1: the kd-tree of a pool's domains. Flat ones are left out. */
  indexOf(pool) {
    const entries = [];
    for (let domain = 0; domain < pool.count; domain++) {
      const corner = pool.corner(domain);
      const top = corner.top / 2;
      const left = corner.left / 2;
      if (this.halfSums.moments(top, left, pool.size, pool.size).energy <= NO_ENERGY) continue;
      for (const sign of [1, -1]) {
        const shape = shapeOf(this.halfSums, { top, left, size: pool.size }, sign);
        entries.push({ domain, top, left, sign, shape });
      }
    }
    return indexDomains(entries);
  }

  /** A square as one grey level: the map with s = 0, which needs no domain. */
  flatLeaf(square) {
    return this.#leaf(square, 0, 0, fit(this.#momentsOf(square), NO_DOMAIN, 0));
  }

  /** The leaf that leaves the least error in the same square as a flat one. */
  bestLeaf(flat, index) {
    const { square } = flat;
    const range = this.#momentsOf(square);
    if (range.energy <= NO_ENERGY) return flat;

    const shape = shapeOf(this.fullSums, square, 1);
    const entries = shortlist(index, shape, square); // step 2
    let best = flat;
    for (const entry of entries) {
      // Turn the domain to its canonical orientation, and from there back to the range's own.
      const isometry = BETWEEN[entry.shape.turn][shape.turn];
      const map = this.#fit(square, range, entry, isometry); // step 3
      if (map.error < best.error) best = this.#leaf(square, entry.domain, isometry, map);
    }
    return best;
  }

  #fit(square, range, entry, isometry) {
    const { top, left, height, width } = usedPart(square, isometry);
    const domain = this.halfSums.moments(entry.top + top, entry.left + left, height, width);
    // covariance = Σ R D − n · range's mean · domain's mean
    const products = this.#sumOfProducts(square, entry, isometry);
    return fit(range, domain, products - range.area * range.mean * domain.mean);
  }

  #sumOfProducts({ level, top, left, height, width }, entry, isometry) {
    const { first, down, across } = this.walksByLevel[level][isometry];
    const ranges = this.full.values;
    const domains = this.half.values;
    const domainStart = entry.top * this.half.width + entry.left + first;
    let sum = 0;
    for (let row = 0; row < height; row++) {
      const inRange = (top + row) * this.full.width + left;
      const inDomain = domainStart + row * down;
      for (let column = 0; column < width; column++) {
        sum += ranges[inRange + column] * domains[inDomain + column * across];
      }
    }
    return sum;
  }

  #momentsOf({ top, left, height, width }) {
    return this.fullSums.moments(top, left, height, width);
  }

  #leaf(square, domain, isometry, { scaleIndex, offsetIndex, error }) {
    const bits = estimatedBits(this.tree, { square, scaleIndex });
    return { square, domain, isometry, scaleIndex, offsetIndex, error, bits };
  }
}
