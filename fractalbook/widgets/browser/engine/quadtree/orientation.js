// Reading a square block through an isometry, without making a turned copy of it.

import { ISOMETRIES, orient, turnedShape } from "../isometries.js";
import { Plane } from "../plane.js";

// An isometry is known by what it does to a square of four different pixels.
const TEST_SQUARE = new Plane(2, 2, [0, 1, 2, 3]);
const IMAGES = ISOMETRIES.map((_, isometry) => orient(TEST_SQUARE, isometry));

/** BETWEEN[a][b] takes one block to another, if a and b turn them to the same orientation. */
export const BETWEEN = IMAGES.map((wanted) =>
  ISOMETRIES.map((_, second) =>
    IMAGES.findIndex((image) => String(orient(image, second).values) === String(wanted.values)),
  ),
);

/**
 * For each isometry, how to read the turned block out of an array whose rows are `stride` apart.
 * Its pixel (i, j) lies `first` + i · `down` + j · `across` places after the block's corner.
 */
export function walks(size, stride) {
  return ISOMETRIES.map(({ reversesRows, reversesColumns, transposes }) => {
    const first = (reversesRows ? (size - 1) * stride : 0) + (reversesColumns ? size - 1 : 0);
    const nextRow = reversesRows ? -stride : stride;
    const nextColumn = reversesColumns ? -1 : 1;
    const down = transposes ? nextColumn : nextRow;
    const across = transposes ? nextRow : nextColumn;
    return { first, down, across };
  });
}

/** The rectangle of a shrunken domain that an isometry carries onto a square, cropped or not. */
export function usedPart(square, isometry) {
  const { reversesRows, reversesColumns } = ISOMETRIES[isometry];
  const { height, width } = turnedShape(isometry, square);
  const top = reversesRows ? square.size - height : 0;
  const left = reversesColumns ? square.size - width : 0;
  return { top, left, height, width };
}
