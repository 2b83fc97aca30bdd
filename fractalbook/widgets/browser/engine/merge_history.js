// A run of Hartenstein, Ruhl and Saupe's region merging, read back at any stage.
//
// Python has done the merging. Every range that ever existed is a node: the atoms first, and then
// one for each merge, made of the nodes `first` and `second`. A node has its best luminance map,
// its collage error, and the geometric maps that it remembers, the best first. A geometric map is
// an isometry and a shift, which serve a range of any shape (§II).

import { BlockMap, completed } from "./block_map.js";
import { moments } from "./fitting.js";
import { ISOMETRIES } from "./isometries.js";
import { Plane, modulo } from "./plane.js";
import { fit, offsetOf, scaleOf } from "./luminance.js";

export class MergeHistory {
  /** `period` is the part of the shrunken picture that wraps round. */
  constructor({ picture, atom, period, nodes, candidates }) {
    this.picture = picture;
    this.atom = atom;
    this.period = period;
    this.nodes = nodes;
    this.candidates = candidates;
    this.rows = Math.ceil(picture.height / atom);
    this.columns = Math.ceil(picture.width / atom);
    this.atomCount = this.rows * this.columns;
  }

  /** For the grid of atoms, the node that each belongs to after so many merges. */
  owners(merges) {
    const owners = Int32Array.from(this.nodes.keys());
    // From the latest merge back, each part joins whatever its union joined.
    for (let union = this.atomCount + merges - 1; union >= this.atomCount; union--) {
      const { first, second } = this.nodes[union];
      owners[first] = owners[union];
      owners[second] = owners[union];
    }
    return new Plane(this.rows, this.columns, owners.slice(0, this.atomCount));
  }

  /** The block map of a stage, with a piece for each atom. */
  blockMap(owners) {
    const pieces = Array.from(owners.values, (node, atom) => {
      const { scaleIndex, offsetIndex } = this.nodes[node];
      const piece = this.#piece(atom, this.#geometricMap(node, 0));
      piece.scale = scaleOf(scaleIndex);
      piece.offset = offsetOf(offsetIndex, piece.scale);
      return piece;
    });
    return new BlockMap({ height: this.picture.height, width: this.picture.width, pieces });
  }

  /** The two nodes that the coder merged next, after so many merges; or null at the end. */
  nextPair(merges) {
    const union = this.nodes[this.atomCount + merges];
    return union ? [union.first, union.second] : null;
  }

  /**
   * What merging a pair would do (§IV-A). The union tries each geometric map that either part
   * remembers. Returns the winner's `pieces`, `scale` and `offset`, and the `rise` in squared
   * collage error.
   */
  tryMerging(owners, pair) {
    const atoms = [...owners.values.keys()].filter((atom) => pair.includes(owners.values[atom]));
    let best = { error: Infinity };
    for (const node of pair) {
      for (let rank = 0; rank < this.candidates.isometry.width; rank++) {
        const geometricMap = this.#geometricMap(node, rank);
        const pieces = atoms.map((atom) => this.#piece(atom, geometricMap));
        const { range, domain, covariance } = moments(this.picture, pieces);
        const { error, scaleIndex, offsetIndex } = fit(range, domain, covariance);
        const scale = scaleOf(scaleIndex);
        if (error < best.error)
          best = { error, pieces, scale, offset: offsetOf(offsetIndex, scale) };
      }
    }
    const [first, second] = pair.map((node) => this.nodes[node]);
    return { ...best, rise: best.error - first.error - second.error };
  }

  #geometricMap(node, rank) {
    const { isometry, down, across } = this.candidates;
    return {
      isometry: isometry.at(node, rank),
      down: down.at(node, rank),
      across: across.at(node, rank),
    };
  }

  /** An atom, and the domain that a geometric map lays over it. */
  #piece(atom, { isometry, down, across }) {
    const top = this.atom * Math.floor(atom / this.columns);
    const left = this.atom * (atom % this.columns);
    const height = Math.min(this.atom, this.picture.height - top);
    const width = Math.min(this.atom, this.picture.width - left);

    // The atom lies over these spans of the turned picture. Undo the isometry, last step first.
    const { reversesRows, reversesColumns, transposes } = ISOMETRIES[isometry];
    const spans = [
      { start: top + down, length: height },
      { start: left + across, length: width },
    ];
    const [rows, columns] = transposes ? spans.toReversed() : spans;
    const y = reversesRows ? -rows.start - rows.length : rows.start;
    const x = reversesColumns ? -columns.start - columns.length : columns.start;
    const domainTop = 2 * modulo(y, this.period.height);
    const domainLeft = 2 * modulo(x, this.period.width);
    return completed({ top, left, height, width, domainTop, domainLeft, isometry }, atom);
  }
}
