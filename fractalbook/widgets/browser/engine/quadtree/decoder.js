// From the encoder's codes back to a picture, as the package's decoder makes it from their file.

import { BlockMap } from "../block_map.js";
import { Plane } from "../plane.js";
import { isMapped } from "./bitstream.js";
import { joinPlanes } from "./colour.js";
import { offsetOf, scaleOf } from "../luminance.js";
import { usedPart } from "./orientation.js";
import { smoothed, smoothingLimit } from "./smoothing.js";

const MID_GREY = 128;

/** The pictures that some codes lead to. There is one code for each plane. */
export class Decoder {
  #blockMaps;
  #limits;
  #iterates; // for each count so far, the planes after so many iterations

  constructor(height, width, codes) {
    this.height = height;
    this.width = width;
    this.#blockMaps = codes.map(blockMapOf);
    this.#limits = codes.map(({ tree, leaves }) => smoothingLimit(tree, leaves));
    this.#iterates = [codes.map(({ tree }) => Plane.filled(tree.height, tree.width, MID_GREY))];
  }

  /** The decoded picture: each plane's attractor, with the borders of its ranges smoothed. */
  picture() {
    const planes = this.#blockMaps.map((blockMap, index) =>
      smoothed(blockMap.attractor(), blockMap.pieces, this.#limits[index]),
    );
    return joinPlanes(this.height, this.width, planes);
  }

  /** The picture after the maps have been applied `count` times to a plain grey. */
  iterate(count) {
    while (this.#iterates.length <= count) {
      const last = this.#iterates.at(-1);
      this.#iterates.push(this.#blockMaps.map((blockMap, index) => blockMap.apply(last[index])));
    }
    return joinPlanes(this.height, this.width, this.#iterates[count]);
  }
}

/** Turn a code's whole numbers into blocks and luminance maps. */
function blockMapOf({ tree, leaves }) {
  const pieces = leaves.map((leaf) => {
    const { top, left, height, width } = leaf.square;
    const { domainTop, domainLeft } = domainCorner(tree, leaf);
    const scale = scaleOf(leaf.scaleIndex);
    const offset = offsetOf(leaf.offsetIndex, scale);
    const { isometry } = leaf;
    return { top, left, height, width, domainTop, domainLeft, isometry, scale, offset };
  });
  return new BlockMap({ height: tree.height, width: tree.width, pieces });
}

function domainCorner(tree, leaf) {
  if (!isMapped(leaf)) return { domainTop: 0, domainLeft: 0 };
  // A cropped range comes from the part of its domain that the isometry carries onto it.
  const whole = tree.pools[leaf.square.level].corner(leaf.domain);
  const part = usedPart(leaf.square, leaf.isometry);
  return { domainTop: whole.top + 2 * part.top, domainLeft: whole.left + 2 * part.left };
}
