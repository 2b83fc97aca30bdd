// A code for a picture, with its collage and its attractor, in which one range can be changed.

import { domainOf } from "../../engine/block_map.js";
import { moments } from "../../engine/fitting.js";
import { clamp, distance } from "../../engine/plane.js";

export class EditedCode {
  constructor(original, blockMap) {
    this.original = original;
    this.blockMap = blockMap;
    this.collage = blockMap.apply(original);
    this.attractor = blockMap.attractor(); // null, if the iteration diverges
  }

  /** The two sides of the collage theorem in a norm, and the `contractivity` that joins them. */
  errors(norm) {
    const contractivity = this.blockMap.contractivity(norm);
    const collageError = distance(this.original, this.collage, norm);
    const trueError = this.attractor && distance(this.original, this.attractor, norm);
    // true error ≤ collage error / (1 − c), provided that c < 1 (Jacquin, eq. 3)
    const bound = contractivity < 1 ? collageError / (1 - contractivity) : null;
    return { collageError, trueError, bound, contractivity };
  }

  /** The least-squares scale for a piece and its present domain. */
  bestScale(piece) {
    const { domain, covariance } = moments(this.original, [piece]);
    return domain.energy > 0 ? covariance / domain.energy : 0;
  }

  withScale(piece, scale) {
    return this.#with(piece, { scale });
  }

  /** Domains stay in the picture, and on even pixels, where the RMS contractivity is exact. */
  withDomainAt(piece, top, left) {
    const { height, width } = domainOf(piece);
    const even = (place, room) => 2 * Math.round(clamp(place, 0, Math.max(room, 0)) / 2);
    const domainTop = even(top, this.original.height - height);
    const domainLeft = even(left, this.original.width - width);
    return this.#with(piece, { domainTop, domainLeft });
  }

  /** The offset is fitted again, so that the range's mean stays right. */
  #with(piece, changes) {
    const changed = { ...piece, ...changes };
    const { range, domain } = moments(this.original, [changed]);
    changed.offset = range.mean - changed.scale * domain.mean;
    const pieces = this.blockMap.pieces.map((each) => (each === piece ? changed : each));
    return new EditedCode(this.original, this.blockMap.withPieces(pieces));
  }
}
