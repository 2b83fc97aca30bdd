// Any part of a block map's attractor, at any zoom, without the rest of the picture.
//
// By the zoom theorem (Baharav, eq. 14), a sample at one zoom is scale × one sample at half that
// zoom, plus an offset. That sample has its own source a level further up, and so on. So a sample
// at zoom 2ᵏ costs k steps, however large the whole picture would be.

import { domainOf, shrunkenDomain } from "./block_map.js";
import { sourceOf } from "./isometries.js";
import { Plane, modulo, scaled } from "./plane.js";

const PATCH = 32; // samples each way, over which roughness is measured

export class DeepZoom {
  /** Every domain must be twice its range, and the map must have an attractor. */
  constructor(blockMap) {
    this.blockMap = blockMap;
    this.pieceNumbers = blockMap.pieceNumbers();
    const attractor = blockMap.attractor();
    this.offsets = plainOffsets(blockMap, attractor);

    /** The levels of the pyramid from the picture's own size upwards, by zoom. */
    this.levels = new Map([[1, attractor]]);
    for (let zoom = 1; blockMap.zoomed(zoom).canBeHalved(); zoom /= 2) {
      this.levels.set(zoom / 2, blockMap.zoomed(zoom / 2).attractor());
    }
  }

  /** A rectangle of the attractor at a zoom. It is measured in that level's samples. */
  view({ top, left, height, width }, zoom) {
    return Plane.of(height, width, (y, x) => this.#sample(top + y, left + x, zoom));
  }

  /** A spot near another, round which there is fine detail at every zoom up to the `deepest`. */
  roughestNear(start, deepest) {
    let best = start;
    for (let zoom = 4; zoom <= deepest; zoom *= 2) {
      const stride = PATCH / 2 / zoom;
      const around = [-1, 0, 1].flatMap((down) =>
        [-1, 0, 1].map((across) => ({ y: best.y + stride * down, x: best.x + stride * across })),
      );
      const spots = around.filter((spot) => this.pieceNumbers.holds(spot));
      const scores = spots.map((spot) => this.#roughness(spot, zoom));
      best = spots[scores.indexOf(Math.max(...scores))];
    }
    return best;
  }

  /** What a patch has that the level above lacks. Roots make many small details beat one large. */
  #roughness({ y, x }, zoom) {
    const even = (place) => 2 * Math.floor((zoom * place - PATCH / 2) / 2);
    const patch = this.view({ top: even(y), left: even(x), height: PATCH, width: PATCH }, zoom);
    const above = patch.shrunk();
    const detail = (i, j) => Math.sqrt(Math.abs(patch.at(i, j) - above.at(i >> 1, j >> 1)));
    return Plane.of(PATCH, PATCH, detail).mean();
  }

  /** The rectangle of the level above, from which a part of a piece is copied. */
  sourceOfPart(piece, part, zoom) {
    const first = this.#source(piece, part.top, part.left, zoom);
    const last = this.#source(piece, part.top + part.height - 1, part.left + part.width - 1, zoom);
    return {
      top: Math.min(first.y, last.y),
      left: Math.min(first.x, last.x),
      height: Math.abs(last.y - first.y) + 1,
      width: Math.abs(last.x - first.x) + 1,
    };
  }

  #source(piece, y, x, zoom) {
    const range = scaled(piece, zoom);
    const domain = scaled(domainOf(piece), zoom / 2);
    const within = sourceOf(piece.isometry, y - range.top, x - range.left, range);
    return { y: domain.top + within.y, x: domain.left + within.x };
  }

  #sample(row, column, zoom) {
    if (zoom <= 1) return this.levels.get(zoom).wrapped(row, column);
    const y = modulo(row, zoom * this.blockMap.height);
    const x = modulo(column, zoom * this.blockMap.width);
    const number = this.pieceNumbers.at(Math.floor(y / zoom), Math.floor(x / zoom));
    const piece = this.blockMap.pieces[number];
    if (piece.scale === 0) return this.offsets[number];
    const source = this.#source(piece, y, x, zoom);
    return piece.scale * this.#sample(source.y, source.x, zoom / 2) + this.offsets[number];
  }
}

/** A domain's mean is the same at every zoom. So if it is removed, it can go into the offset. */
function plainOffsets({ pieces, meanRemoved }, attractor) {
  if (!meanRemoved) return pieces.map(({ offset }) => offset);
  const sums = new Float64Array(pieces.length);
  const areas = new Float64Array(pieces.length);
  for (const piece of pieces) {
    const area = piece.height * piece.width;
    sums[piece.label] += area * piece.scale * shrunkenDomain(attractor, piece).mean();
    areas[piece.label] += area;
  }
  return pieces.map(({ offset, label }) => offset - sums[label] / areas[label]);
}
