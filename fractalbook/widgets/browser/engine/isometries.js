// The eight symmetries of a square, numbered as in Jacquin's eqs. 16 to 23.

import { Plane } from "./plane.js";

function isometry(name, reversesRows, reversesColumns, transposes) {
  return { name, reversesRows, reversesColumns, transposes };
}

/** Each is three yes-or-no steps: reverse the rows, reverse the columns, then transpose. */
export const ISOMETRIES = [
  isometry("identity", false, false, false),
  isometry("mirror left to right", false, true, false),
  isometry("mirror top to bottom", true, false, false),
  isometry("mirror in the main diagonal", false, false, true),
  isometry("mirror in the other diagonal", true, true, true),
  isometry("quarter turn anticlockwise", false, true, true),
  isometry("half turn", true, true, false),
  isometry("quarter turn clockwise", true, false, true),
];

/**
 * Which sample of a block an isometry brings to row i and column j of its result.
 * `height` and `width` are the result's. The steps are undone, the last one first.
 */
export function sourceOf(number, i, j, { height, width }) {
  const { reversesRows, reversesColumns, transposes } = ISOMETRIES[number];
  const y = transposes ? j : i;
  const x = transposes ? i : j;
  const lastRow = (transposes ? width : height) - 1;
  const lastColumn = (transposes ? height : width) - 1;
  return { y: reversesRows ? lastRow - y : y, x: reversesColumns ? lastColumn - x : x };
}

/** The height and width that a block has after an isometry, or had before it. */
export function turnedShape(number, { height, width }) {
  return ISOMETRIES[number].transposes ? { height: width, width: height } : { height, width };
}

/** A block under an isometry. */
export function orient(block, number) {
  const shape = turnedShape(number, block);
  return Plane.of(shape.height, shape.width, (i, j) => {
    const { y, x } = sourceOf(number, i, j, shape);
    return block.at(y, x);
  });
}
