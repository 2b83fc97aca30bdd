// Iterated function systems at work on sets of points in the plane.
//
// A map is { a, b, c, d, e, f }, and takes (x, y) to (a x + b y + e, c x + d y + f). A set is a
// list of points { x, y, map }, where `map` is the number of the map that made the point.

export function image({ a, b, c, d, e, f }, { x, y }) {
  return { x: a * x + b * y + e, y: c * x + d * y + f };
}

/** The most by which a map stretches a distance: its matrix's largest singular value. */
export function stretch({ a, b, c, d }) {
  return (Math.hypot(a + d, c - b) + Math.hypot(a - d, c + b)) / 2;
}

/** The one point that a contraction leaves where it is, by Cramer's rule. */
function fixedPointOf({ a, b, c, d, e, f }) {
  const determinant = (1 - a) * (1 - d) - b * c;
  return { x: ((1 - d) * e + b * f) / determinant, y: (c * e + (1 - a) * f) / determinant };
}

/**
 * A grid of cells over a square of the plane. A set keeps one point in each cell, or it would grow
 * without end, and loses those that leave the square.
 */
export class Sieve {
  #round = 0;

  constructor(centre, side, cells) {
    this.centre = centre;
    this.cells = cells;
    this.grain = side / cells;
    this.lastFilled = new Uint32Array(cells * cells); // the round in which each cell got a point
  }

  /** The union of a set's copies under all the maps. */
  apply(maps, points) {
    this.#round++;
    const union = [];
    for (const point of points) this.#addCopies(maps, point, union);
    return union;
  }

  /** A contraction's fixed point lies on the attractor, and so does every copy of such a point. */
  attractor(maps) {
    this.#round++;
    const found = maps.map((map, number) => ({ ...fixedPointOf(map), map: number }));
    for (const point of found) this.#addCopies(maps, point, found); // which goes on to the new ones
    return found;
  }

  #addCopies(maps, point, set) {
    for (let number = 0; number < maps.length; number++) {
      const { x, y } = image(maps[number], point);
      const column = Math.floor((x - this.centre.x) / this.grain + this.cells / 2);
      const row = Math.floor((y - this.centre.y) / this.grain + this.cells / 2);
      if (!(Math.min(row, column) >= 0 && Math.max(row, column) < this.cells)) continue;
      if (this.lastFilled[row * this.cells + column] === this.#round) continue;
      this.lastFilled[row * this.cells + column] = this.#round;
      set.push({ x, y, map: number });
    }
  }
}

/** The farthest that any pixel of either mask lies from the other mask. Masks are planes. */
export function hausdorff(first, second) {
  return Math.max(farthest(first, second), farthest(second, first));
}

function farthest(from, to) {
  const { height, width } = to;
  // For every pixel, how far up or down its own column the nearest pixel of `to` is.
  const gaps = to.map((isSet) => (isSet ? 0 : Infinity)).values;
  for (let k = width; k < gaps.length; k++) gaps[k] = Math.min(gaps[k], gaps[k - width] + 1);
  for (let k = gaps.length - width - 1; k >= 0; k--)
    gaps[k] = Math.min(gaps[k], gaps[k + width] + 1);

  let largest = 0; // squared, as is `nearest`
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (!from.at(y, x)) continue;
      let nearest = Infinity;
      for (let other = 0; other < width && nearest > largest; other++) {
        nearest = Math.min(nearest, (other - x) ** 2 + gaps[y * width + other] ** 2);
      }
      largest = Math.max(largest, nearest);
    }
  }
  return Math.sqrt(largest);
}
