// From a picture to a .fbk file, by the package's coder `quadtree` with its default options.
//
// The picture is split into planes, and every square of every size is matched with a domain. That
// is the slow part, and it is done once. A file for any budget is then only a choice among those
// squares, and takes a moment.

import { CHROMA_WEIGHT, splitPlanes } from "./colour.js";
import { LONGEST_SIDE, pack, packedLength } from "./container.js";
import { RateControl } from "./rate.js";
import { matchSquares } from "./search.js";

/** One picture, searched, of which files of any size can be made. */
export class Encoder {
  #rateControl;

  /** Search a picture, as `colour.js` has one. `onProgress` is told the share that is done. */
  constructor(picture, onProgress = () => {}) {
    const { height, width } = picture;
    if (Math.min(height, width) < 1 || Math.max(height, width) > LONGEST_SIDE) {
      throw new RangeError(
        `this encoder takes sides of 1 to ${LONGEST_SIDE} pixels, not ${width} × ${height}`,
      );
    }
    const planes = splitPlanes(picture);
    this.height = height;
    this.width = width;
    this.channels = planes.length;

    const total = planes.reduce((sum, plane) => sum + plane.values.length, 0);
    let done = 0;
    const searched = planes.map((plane, index) => {
      const area = plane.values.length;
      const matches = matchSquares(plane, (share) => onProgress((done + share * area) / total));
      done += area;
      return { matches, weight: index === 0 ? 1 : CHROMA_WEIGHT };
    });
    const sizeOf = (codes) => packedLength(height, width, codes.map(bytesOf));
    this.#rateControl = new RateControl(searched, sizeOf);
  }

  /** The best `file` within `budget` bytes, or else the smallest; and its planes' `codes`. */
  encode(budget) {
    const codes = this.#rateControl.fit(budget);
    return { file: pack(this.height, this.width, codes.map(bytesOf)), codes };
  }
}

function bytesOf(code) {
  return code.bytes;
}
