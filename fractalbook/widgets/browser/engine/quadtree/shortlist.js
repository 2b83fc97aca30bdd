// The few domains that are worth fitting to a range, judged without reading their pixels.
//
// Each domain in the cells near the range faces three tests, each dearer and more exact than the
// last. It is dropped at the first by which it does not beat those on the list already.

import { clamp } from "../plane.js";
import { kdTree, nearestCells } from "./kd_tree.js";
import { LARGEST_SCALE, energyRemoved, fit } from "../luminance.js";

// The more a range departs from flat, the more a good domain saves, so the longer we look.
const CELLS_PER_LENGTH = 0.16;
const FEWEST_CELLS = 2;
const MOST_CELLS = 20;

// By the range's side. Up to 8 nothing is lost in a sketch; beyond that, more and more is.
const SHORTLIST_LENGTHS = { 4: 1, 8: 1, 16: 4, 32: 12, 64: 24 };
const LENGTH_IF_CROPPED = 32; // as its sketch is partly made up

/** The kd-tree of some entries. Each has the `shape` of a domain times a `sign`. */
export function indexDomains(entries) {
  return kdTree(entries, packedCell);
}

/** A cell has its vectors end to end, since reading them is most of the search's work. */
function packedCell(entries) {
  const shapes = entries.map((entry) => entry.shape);
  const features = endToEnd(shapes.map((shape) => shape.features));
  const sketches = endToEnd(shapes.map((shape) => shape.sketch));
  const lengths = new Float32Array(shapes.map((shape) => Math.sqrt(shape.moments.energy)));
  return { entries, features, sketches, lengths };
}

function endToEnd(vectors) {
  const packed = new Float32Array(vectors.reduce((total, vector) => total + vector.length, 0));
  vectors.forEach((vector, place) => packed.set(vector, place * vector.length));
  return packed;
}

/** The entries that promise to remove most energy from a range of this shape, in this square. */
export function shortlist(index, range, { size, height, width }) {
  const length = Math.sqrt(range.moments.energy);
  const cellCount = clamp(CELLS_PER_LENGTH * length, FEWEST_CELLS, MOST_CELLS);
  const isCropped = height < size || width < size;
  const ranking = new Ranking(isCropped ? LENGTH_IF_CROPPED : SHORTLIST_LENGTHS[size]);
  for (const cell of nearestCells(index, range.features, cellCount)) {
    const { entries, features, sketches, lengths } = cell;
    for (let place = 0; place < entries.length; place++) {
      // By the features, which take the details that the thumbnails lack to agree perfectly:
      const cosineAtMost = dotProduct(range.features, features, place);
      if (removable(length, lengths[place], cosineAtMost) <= ranking.toBeat) continue;

      // By the sketches:
      const cosine = dotProduct(range.sketch, sketches, place);
      if (removable(length, lengths[place], cosine) <= ranking.toBeat) continue;

      // With the scale and the offset rounded, which in a smooth range is what decides:
      const entry = entries[place];
      const covariance = entry.sign * length * lengths[place] * cosine;
      const { error } = fit(range.moments, entry.shape.moments, covariance);
      const promise = range.moments.energy - error;
      if (promise > ranking.toBeat) ranking.add(entry, promise);
    }
  }
  return ranking.entries;
}

/** The energy that a domain can remove from a range, given their lengths and the angle between. */
function removable(rangeLength, domainLength, cosine) {
  // covariance = ‖R‖ ‖D‖ cos θ
  const covariance = rangeLength * domainLength * cosine;
  const domainEnergy = domainLength * domainLength;
  // A domain of the right shape is of little use if it is too faint, as the scale is bounded.
  const scale = Math.min(covariance / domainEnergy, LARGEST_SCALE);
  return energyRemoved(scale, covariance, domainEnergy);
}

/** The dot product of a vector with the one at some place among many. Four terms go at a time. */
function dotProduct(vector, packed, place) {
  const start = place * vector.length;
  let sum = 0;
  for (let k = 0; k < vector.length; k += 4) {
    const at = start + k;
    const firstPair = vector[k] * packed[at] + vector[k + 1] * packed[at + 1];
    const secondPair = vector[k + 2] * packed[at + 2] + vector[k + 3] * packed[at + 3];
    sum += firstPair + secondPair;
  }
  return sum;
}

/** The best few of the entries that are added, the best first. */
class Ranking {
  constructor(capacity) {
    this.capacity = capacity;
    this.entries = [];
    this.scores = [];
    this.toBeat = -Infinity;
  }

  add(entry, score) {
    let place = Math.min(this.entries.length, this.capacity - 1);
    for (; place > 0 && this.scores[place - 1] < score; place--) {
      this.entries[place] = this.entries[place - 1];
      this.scores[place] = this.scores[place - 1];
    }
    this.entries[place] = entry;
    this.scores[place] = score;
    if (this.entries.length === this.capacity) this.toBeat = this.scores.at(-1);
  }
}
