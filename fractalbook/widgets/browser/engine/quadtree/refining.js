// Spending the last bits of a budget.
//
// No slope need give a file of the size that is wanted: in a small or a repetitive picture, many
// squares change together. What is left over is spent one leaf at a time. A move replaces a leaf by
// all its descendants at some depth below it, either all flat or all with their best maps. At depth
// 0 it changes only the leaf's own kind.

import { SPLIT_BITS } from "./bitstream.js";
import { NO_ENERGY } from "../luminance.js";
import { SMALLEST } from "./tree.js";

const NEGLIGIBLE = 0.01; // a split that adds this share to a leaf's error does no harm

/** The leaves after the best moves that the bits pay for, or null if there are none. */
export function refine(matches, leaves, spareBits) {
  const moves = leaves.flatMap((leaf) => movesOf(matches, leaf));
  const gainful = moves.filter((move) => move.gain > NO_ENERGY);
  gainful.sort((first, second) => gainPerBit(second) - gainPerBit(first));

  const replacements = new Map();
  let bitsLeft = spareBits;
  for (const move of gainful) {
    if (move.cost > bitsLeft || replacements.has(move.leaf)) continue;
    replacements.set(move.leaf, move.newLeaves);
    bitsLeft -= move.cost;
  }
  if (replacements.size === 0) {
    const split = firstStepTowards(gainful, matches, spareBits);
    if (split === null) return null;
    replacements.set(split.leaf, split.newLeaves);
  }

  const refined = leaves.flatMap((leaf) => replacements.get(leaf) ?? [leaf]);
  return refined.toSorted((first, second) => first.square.number - second.square.number);
}

/** Where every gainful move is too dear: a split that gains nothing, but leads to smaller ones. */
function firstStepTowards(gainful, matches, spareBits) {
  for (const { leaf } of gainful) {
    if (leaf.square.size === SMALLEST) continue;
    const split = moveTo(leaf, leaf.square.quadrants, matches.flat, 1);
    if (split.cost <= spareBits && split.gain > -NEGLIGIBLE * leaf.error) return split;
  }
  return null;
}

function movesOf({ flat, best }, leaf) {
  const moves = [];
  let descendants = [leaf.square];
  let splitCount = 0;
  while (descendants.length > 0) {
    moves.push(moveTo(leaf, descendants, flat, splitCount));
    moves.push(moveTo(leaf, descendants, best, splitCount));
    splitCount += descendants.length;
    descendants = descendants.flatMap((square) => square.quadrants);
  }
  return moves;
}

/** The move from a leaf to some squares, with the squared error that it saves and its bits. */
function moveTo(leaf, squares, leafBySquare, splitCount) {
  const newLeaves = squares.map((square) => leafBySquare[square.number]);
  let gain = leaf.error;
  let cost = splitCount * SPLIT_BITS - leaf.bits;
  for (const { error, bits } of newLeaves) {
    gain -= error;
    cost += bits;
  }
  return { leaf, newLeaves, gain, cost };
}

function gainPerBit(move) {
  return move.gain / Math.max(move.cost, 1);
}
