// The block map: a picture described as shrunken, turned and shaded pieces of itself.
//
// This is the twin of `fractalbook.blocks.BlockMap`. A piece is a rectangle of the picture,
// { top, left, height, width }, with these further fields:
//
//   domainTop, domainLeft     where its domain starts; a domain wraps round the borders
//   isometry, scale, offset   how the shrunken domain is turned and shaded
//   label                     the range that it belongs to; by default each piece is its own
//   shrinkDown, shrinkAcross  how many times as large its domain is; by default 2

import { sourceOf, turnedShape } from "./isometries.js";
import { TOLERANCE, fixedPoint } from "./iteration.js";
import { Plane, scaled } from "./plane.js";

const STARTING_GREY = 128; // any start leads to the attractor; this one is seldom far from it

/** Every piece gets the same fields in the same order, which keeps the loops over them fast. */
export function completed(piece, number) {
  const { top, left, height, width, domainTop, domainLeft, isometry, scale, offset } = piece;
  const { label = number, shrinkDown = 2, shrinkAcross = 2 } = piece;
  return {
    top,
    left,
    height,
    width,
    domainTop,
    domainLeft,
    isometry,
    scale,
    offset,
    label,
    shrinkDown,
    shrinkAcross,
  };
}

/** The rectangle that a piece is copied from. */
export function domainOf(piece) {
  const { height, width } = turnedShape(piece.isometry, piece);
  return {
    top: piece.domainTop,
    left: piece.domainLeft,
    height: piece.shrinkDown * height,
    width: piece.shrinkAcross * width,
  };
}

/** The mean of a box of samples, which wraps round the borders. */
function boxMean({ height, width, values }, top, left, boxHeight, boxWidth) {
  let total = 0;
  for (let y = top; y < top + boxHeight; y++) {
    const row = (y < height ? y : y % height) * width;
    for (let x = left; x < left + boxWidth; x++) {
      total += values[row + (x < width ? x : x % width)];
    }
  }
  return total / (boxHeight * boxWidth);
}

/** Row i and column j of φ(d): the piece's domain in a picture, shrunk and turned. */
function shrunkenSample(picture, piece, i, j) {
  const { y, x } = sourceOf(piece.isometry, i, j, piece);
  const top = piece.domainTop + piece.shrinkDown * y;
  const left = piece.domainLeft + piece.shrinkAcross * x;
  return boxMean(picture, top, left, piece.shrinkDown, piece.shrinkAcross);
}

/** The same sample, read from the picture at half its size, where nothing is left to average. */
function sampleOfHalf(half, piece, i, j) {
  const { y, x } = sourceOf(piece.isometry, i, j, piece);
  return boxMean(half, piece.domainTop / 2 + y, piece.domainLeft / 2 + x, 1, 1);
}

/** The whole of φ(d), which has the piece's own shape. */
export function shrunkenDomain(picture, piece) {
  return Plane.of(piece.height, piece.width, (i, j) => shrunkenSample(picture, piece, i, j));
}

export class BlockMap {
  /** With `meanRemoved`, each domain loses its mean first, so that an offset is a range's mean. */
  constructor({ height, width, pieces, meanRemoved = false }) {
    this.height = height;
    this.width = width;
    this.pieces = pieces.map(completed);
    this.meanRemoved = meanRemoved;
  }

  /** The same map with other pieces. */
  withPieces(pieces) {
    return new BlockMap({ ...this, pieces });
  }

  /** For every pixel, the number of the piece that fills it. */
  pieceNumbers() {
    const numbers = new Int32Array(this.height * this.width);
    for (const [number, { top, left, height, width }] of this.pieces.entries()) {
      for (let y = top; y < top + height; y++) {
        const start = y * this.width + left;
        numbers.fill(number, start, start + width);
      }
    }
    return new Plane(this.height, this.width, numbers);
  }

  /** For every pixel, the label of its range. */
  partition() {
    return this.pieceNumbers().map((number) => this.pieces[number].label);
  }

  /** The picture's collage: one application of the map. Nothing is rounded or clipped. */
  apply(picture) {
    return this.#paste(picture, shrunkenSample);
  }

  /** The attractor, in one step, from the attractor at half the size (Baharav, eq. 14). */
  zoomIn(half) {
    return this.#paste(half, sampleOfHalf);
  }

  #paste(source, readDomain) {
    const collage = new Plane(this.height, this.width);
    const sums = new Float64Array(this.pieces.length); // of a φ(d), by label
    const areas = new Float64Array(this.pieces.length);
    for (const piece of this.pieces) {
      for (let i = 0; i < piece.height; i++) {
        const row = (piece.top + i) * this.width + piece.left;
        for (let j = 0; j < piece.width; j++) {
          // r = a φ(d) + b (Baharav, eq. 6)
          const copied = piece.scale === 0 ? 0 : piece.scale * readDomain(source, piece, i, j);
          collage.values[row + j] = copied + piece.offset;
          sums[piece.label] += copied;
        }
      }
      areas[piece.label] += piece.height * piece.width;
    }
    if (!this.meanRemoved) return collage;
    // r = a φ(d) + b − the mean of a φ(d) (eq. 20), taken over all the pieces of a range
    const labels = this.partition().values;
    return collage.map((value, index) => value - sums[labels[index]] / areas[labels[index]]);
  }

  /** The start, and then each collage of the last, for ever. */
  *iterates(start) {
    for (let picture = start; ; picture = this.apply(picture)) yield picture;
  }

  /** The same code for pictures `zoom` times as large. Every corner must land on a pixel. */
  zoomed(zoom) {
    const pieces = this.pieces.map((piece) => ({
      ...piece,
      ...scaled(piece, zoom),
      domainTop: piece.domainTop * zoom,
      domainLeft: piece.domainLeft * zoom,
    }));
    return new BlockMap({ ...this, height: this.height * zoom, width: this.width * zoom, pieces });
  }

  /** Whether the picture at half the size has every corner on a pixel, and every domain shrunk. */
  canBeHalved() {
    return this.pieces.every((piece) => {
      const places = [piece.top, piece.left, piece.height, piece.width];
      if (piece.scale !== 0) places.push(piece.domainTop, piece.domainLeft);
      const isTwice = piece.shrinkDown === 2 && piece.shrinkAcross === 2;
      return isTwice && places.every((place) => place % 2 === 0);
    });
  }

  /**
   * The picture that the map leaves unchanged, or null if the iteration does not converge.
   * This is hierarchical decoding (Baharav, §4.1): only the smallest size is iterated.
   */
  attractor(tolerance = TOLERANCE) {
    if (this.canBeHalved()) {
      const half = this.zoomed(0.5).attractor(tolerance);
      return half && this.zoomIn(half);
    }
    const start = Plane.filled(this.height, this.width, STARTING_GREY);
    return fixedPoint((picture) => this.apply(picture), start, tolerance);
  }

  /** The most by which the map can stretch a distance, in the norm "max" or "rms". */
  contractivity(norm) {
    if (norm === "max") {
      const largest = this.pieces.reduce((most, { scale }) => Math.max(most, Math.abs(scale)), 0);
      return this.meanRemoved ? 2 * largest : largest;
    }
    // c² is the largest sum of scale² / 4 over the domains that share a pixel.
    const load = new Float64Array(this.height * this.width);
    for (const piece of this.pieces) {
      const { top, left, height, width } = domainOf(piece);
      const share = piece.scale ** 2 / (piece.shrinkDown * piece.shrinkAcross);
      for (let y = top; y < top + height; y++) {
        for (let x = left; x < left + width; x++) {
          load[(y % this.height) * this.width + (x % this.width)] += share;
        }
      }
    }
    return Math.sqrt(load.reduce((most, each) => Math.max(most, each), 0));
  }
}
