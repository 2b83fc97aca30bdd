// A range's subtree beside its domain's, with a row for each level and a square for each band.

import { BAND_NAMES } from "../../engine/wavelets.js";
import { DOMAIN_COLOUR, RANGE_COLOUR } from "../../parts/colours.js";
import { arrowLine, rectangle, text } from "../../parts/drawing.js";
import { svg } from "../../parts/elements.js";
import { fixed } from "../../parts/numbers.js";
import { addressOf } from "../../parts/picture.js";

const HEADING = 34;
const LEVEL_NAMES = 24; // the width of their column
const BETWEEN_TREES = 44;
const GAP = 4;
const ROOM_FOR_A_NUMBER = 27;
const WHITE = [255, 255, 255];
const POSITIVE = [27, 158, 119];
const NEGATIVE = [170, 90, 190];

/**
 * The marks for a `Drawing` of this size. Each of the `rows`, from the coarsest level down, is
 * { level, domain, range }. A side is absent, or { squares, largest, isFilled, isNew }, where
 * `largest` is the size of coefficient that gets the deepest colour.
 */
export function* subtreeMarks(rows, { height, width }) {
  const across = (width - LEVEL_NAMES - BETWEEN_TREES) / 6;
  const pitch = (height - HEADING) / rows.length;
  const side = Math.min(across, pitch - GAP) - GAP;
  const treeWidth = 3 * (side + GAP) - GAP;
  const domainLeft = (width + LEVEL_NAMES - BETWEEN_TREES) / 2 - treeWidth;
  const rangeLeft = domainLeft + treeWidth + BETWEEN_TREES;
  const topOf = (place) => HEADING + place * Math.min(pitch, side + 24) + GAP;

  const trees = [
    { name: "domain", left: domainLeft, colour: DOMAIN_COLOUR },
    { name: "range", left: rangeLeft, colour: RANGE_COLOUR },
  ].filter(({ name }) => rows.some((row) => row[name]));
  for (const { name, left } of trees) {
    yield text(`${name} subtree`, left + treeWidth / 2, 8, { "font-weight": "bold" });
    for (const [band, bandName] of BAND_NAMES.entries()) {
      yield text(bandName, left + band * (side + GAP) + side / 2, 25);
    }
  }

  for (const [place, row] of rows.entries()) {
    const top = topOf(place);
    const middle = top + side / 2;
    yield text(`level ${row.level}`, -middle, domainLeft - 14, { transform: "rotate(-90)" });
    for (const { name, left, colour } of trees) {
      if (!row[name]) continue;
      for (const [band, square] of row[name].squares.entries()) {
        const frame = { top, left: left + band * (side + GAP), height: side, width: side };
        yield* squareMarks(square, frame, colour, row[name]);
      }
    }
    if (row.range && rows[place - 1]?.domain) {
      const from = [domainLeft + treeWidth + GAP, topOf(place - 1) + side / 2];
      const style = {
        "stroke-width": row.range.isNew ? 3 : 1.2,
        opacity: row.range.isFilled ? 1 : 0.25,
      };
      yield arrowLine(from, [rangeLeft - GAP, middle], "currentColor", style);
    }
  }
}

function* squareMarks(square, frame, colour, { largest, isFilled }) {
  const { top, left, width } = frame;
  const href = addressOf(coloured(square, largest));
  const opacity = isFilled ? 1 : 0.35;
  yield svg("image", { href, x: left, y: top, height: width, width, opacity, class: "fb-pixels" });
  const dashes = isFilled ? undefined : "4 4";
  yield rectangle(frame, "none", { stroke: colour, "stroke-width": 2, "stroke-dasharray": dashes });

  const cell = width / square.width;
  if (!isFilled || cell < ROOM_FOR_A_NUMBER) return;
  for (let i = 0; i < square.height; i++) {
    for (let j = 0; j < square.width; j++) {
      const centre = [left + (j + 0.5) * cell, top + (i + 0.5) * cell];
      yield text(fixed(square.at(i, j)), ...centre, { fill: "#000", style: "font-size: 11px" });
    }
  }
}

/** White for zero, and deeper for larger. The square root keeps small coefficients in sight. */
function coloured({ height, width, values }, largest) {
  const channels = Array.from(values).flatMap((value) => {
    const depth = Math.min(Math.sqrt(Math.abs(value) / largest), 1);
    const deepest = value > 0 ? POSITIVE : NEGATIVE;
    return WHITE.map((white, channel) => white + depth * (deepest[channel] - white));
  });
  return { height, width, values: channels };
}
