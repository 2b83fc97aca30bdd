// The subtree map: stored coefficients, and finer ones copied from the level above.
//
// This is the twin of `fractalbook.wavelets.SubtreeMap`. A term adds gain / 2 times a domain's
// subtree, turned and moved one level finer, to a range's subtree. Its fields are:
//
//   top, left, side         the range, in pixels
//   root                    the coarsest level that it fills
//   domainTop, domainLeft   where the domain starts, in pixels
//   isometry, gain
//   direction               the one band that it fills, or −1 for all three

import { ISOMETRIES, orient } from "./isometries.js";
import { fixedPoint } from "./iteration.js";
import { Plane } from "./plane.js";
import { bandPlace, bands, dwt, idwt, lowBand, recentred } from "./wavelets.js";

const ALL_BANDS = -1;
const BANDS = [0, 1, 2];

export function fillsBand(term, band) {
  return term.direction === ALL_BANDS || term.direction === band;
}

/** The square of a level's bands that belongs to a square of the picture. */
export function squareAt({ top, left, side }, level) {
  return { top: top >> level, left: left >> level, height: side >> level, width: side >> level };
}

/** The band that an isometry fills `band` from, and the sign that it gives (Baharav, §6.2). */
function bandMove(isometry, band, wavelet) {
  const { reversesRows, reversesColumns, transposes } = ISOMETRIES[isometry];
  const source = transposes ? [1, 0, 2][band] : band; // "across" and "down" change places
  // A mirror negates Haar's high-pass filter, and leaves the others' symmetric ones alone.
  const isNegatedDown = reversesRows && source !== 0;
  const isNegatedAcross = reversesColumns && source !== 1;
  return { source, sign: wavelet === "haar" && isNegatedDown !== isNegatedAcross ? -1 : 1 };
}

export class SubtreeMap {
  /** `zoom` is 1, unless the map has been `doubled`. */
  constructor({ wavelet, levels, stored, terms, zoom = 1 }) {
    this.zoom = zoom;
    this.wavelet = wavelet;
    this.levels = levels;
    this.stored = stored;
    this.terms = terms;
  }

  /** Python lists only the `places` of the coefficients that are stored, and their `values`. */
  static fromData({ height, width, places, values, ...rest }) {
    const stored = new Plane(height, width);
    places.forEach((place, k) => (stored.values[place] = values[k]));
    return new SubtreeMap({ ...rest, stored });
  }

  withTerms(terms) {
    return new SubtreeMap({ ...this, terms });
  }

  /** One application of the map, to all levels at once. */
  apply(coefficients) {
    const result = this.stored.copy();
    for (let level = this.levels - 1; level > 0; level--) this.#fill(coefficients, result, level);
    return result;
  }

  /**
   * The stored coefficients, and then the same with one more level filled in each time (Baharav,
   * algorithm VII). The last is the fixed point. Null if a level must be iterated, and diverges.
   */
  stages() {
    const stages = [this.stored];
    for (let level = this.levels - 1; level > 0; level--) {
      const coarser = stages.at(-1);
      const refill = (source) => this.#fill(source, coarser.copy(), level);
      // A domain that starts between the cells of its range's root reads that very level.
      const isBetween = (term) => (term.domainTop | term.domainLeft) % 2 ** term.root !== 0;
      const needsItself = this.terms.some((term) => term.root === level && isBetween(term));
      const stage = needsItself ? fixedPoint(refill, coarser) : refill(coarser);
      if (!stage) return null;
      stages.push(stage);
    }
    return stages;
  }

  /** The same code for a picture twice as large, which has one more level to fill (§8). */
  doubled() {
    const { height, width } = this.stored;
    // Each level of the inverse transform halves the grey levels, and there is now one more.
    const sample = (y, x) => (y < height && x < width ? 2 * this.stored.at(y, x) : 0);
    const terms = this.terms.map((term) => ({
      ...term,
      top: 2 * term.top,
      left: 2 * term.left,
      side: 2 * term.side,
      root: term.root + 1,
      domainTop: 2 * term.domainTop,
      domainLeft: 2 * term.domainLeft,
    }));
    const stored = Plane.of(2 * height, 2 * width, sample);
    return new SubtreeMap({ ...this, levels: this.levels + 1, zoom: 2 * this.zoom, stored, terms });
  }

  picture(coefficients) {
    return recentred(idwt(coefficients, this.wavelet, this.levels), this.wavelet, this.zoom);
  }

  /** The three squares of a term's domain at a level, before they are turned or scaled. */
  domainAt(coefficients, term, level, shiftedBands = new Map()) {
    const cell = 2 ** level;
    const shift = { top: term.domainTop % cell, left: term.domainLeft % cell };
    const key = shift.top * cell + shift.left;
    if (!shiftedBands.has(key)) shiftedBands.set(key, this.#shifted(coefficients, level, shift));
    const domain = { top: term.domainTop, left: term.domainLeft, side: 2 * term.side };
    return shiftedBands.get(key).map((band) => band.cut(squareAt(domain, level)));
  }

  /** A level's bands, as they would be if the picture were moved up and left by a few pixels. */
  #shifted(coefficients, level, { top, left }) {
    if (top === 0 && left === 0) return bands(coefficients, level);
    let whole = 0; // the coarsest level of averages at which the shift is whole samples
    while ((top | left) % 2 ** (whole + 1) === 0) whole++;
    const averages = idwt(lowBand(coefficients, whole), this.wavelet, this.levels - whole);
    const moved = averages.cut({ ...averages, top: top >> whole, left: left >> whole });
    return bands(dwt(moved, this.wavelet, level - whole), level - whole);
  }

  /** Add every term's share of one level to `target`, and return that. */
  #fill(source, target, level) {
    const shiftedBands = new Map();
    for (const term of this.terms) {
      if (term.root < level) continue;
      const domain = this.domainAt(source, term, level + 1, shiftedBands);
      const square = squareAt(term, level);
      for (const band of BANDS.filter((each) => fillsBand(term, each))) {
        const { source: sourceBand, sign } = bandMove(term.isometry, band, this.wavelet);
        const { top, left } = bandPlace(target, level, band);
        // range coefficient = gain / 2 × domain coefficient (eq. 45, for pictures)
        const turned = orient(domain[sourceBand], term.isometry);
        addBlock(target, top + square.top, left + square.left, turned, (sign * term.gain) / 2);
      }
    }
    return target;
  }
}

function addBlock(target, top, left, block, weight) {
  for (let i = 0; i < block.height; i++) {
    for (let j = 0; j < block.width; j++) {
      target.values[(top + i) * target.width + left + j] += weight * block.at(i, j);
    }
  }
}
