// A quadtree code as bits, as the package's `quadtree` writes it with its default options.
//
//     parameters   the options that a decoder needs; then the smoothing limit
//     partition    for each size but the smallest, and each square reached: whether it is split
//     scales       for each leaf, whether it is mapped; then the scale of each that is
//     offsets      the high bits of each, in the context of its scale's sign; then the low bits
//     domains      for each mapped leaf: its domain's number in the pool for its size
//     isometries   for each mapped leaf
//
// The parameters are plain bits, and all the rest is one run of the arithmetic coder.

import { ISOMETRIES } from "../isometries.js";
import { ArithmeticEncoder, BitWriter, Model } from "./arithmetic.js";
import { OFFSET_BITS, SCALE_BITS, ZERO_SCALE } from "../luminance.js";
import { LIMIT_BITS, smoothingLimit } from "./smoothing.js";
import { DOMAIN_STEP, SIZES, SMALLEST } from "./tree.js";

/** The flag that says whether a square is split. */
export const SPLIT_BITS = 1;

// Each option is stored as its place among the values that the format allows it.
const ALLOWED_SIZES = [2, 4, 8, 16, 32, 64];
const FEWEST_BITS = 2;
const PARAMETERS = [
  { name: "smallest", place: ALLOWED_SIZES.indexOf(SMALLEST), width: 3 },
  { name: "largest", place: ALLOWED_SIZES.indexOf(SIZES[0]), width: 3 },
  { name: "pool", place: 3, width: 2 }, // "grid"
  { name: "step", place: ALLOWED_SIZES.indexOf(DOMAIN_STEP), width: 3 },
  { name: "isometries", place: 2, width: 2 }, // "canonical"
  { name: "scale_bits", place: SCALE_BITS - FEWEST_BITS, width: 3 },
  { name: "offset_bits", place: OFFSET_BITS - FEWEST_BITS, width: 3 },
  { name: "max_scale", place: 99, width: 9 }, // 1, counting in hundredths from 0.01
  { name: "entropy_coding", place: 1, width: 1 }, // true
];

const HIGH_OFFSETS = 2 ** 4; // the bits below these are noise, and not worth a model's learning
const LOW_OFFSETS = 2 ** OFFSET_BITS / HIGH_OFFSETS;
const SIGNS = [-1, 0, 1];

const FLAT_FLAG_BITS = 1;
const BITS_SAVED = 1; // roughly what entropy coding saves on a mapped leaf

/** The bytes of a code. Its leaves are in the order of their squares' numbers. */
export function writeCode(tree, leaves) {
  const writer = new BitWriter();
  for (const { place, width } of PARAMETERS) writer.fixed(place, width);
  writer.fixed(smoothingLimit(tree, leaves), LIMIT_BITS);

  const encoder = new ArithmeticEncoder(writer);
  const mapped = leaves.filter(isMapped);
  writePartition(encoder, tree, leaves);
  writeScales(encoder, leaves, mapped);
  writeOffsets(encoder, leaves);
  writeAddresses(encoder, tree, mapped);
  encoder.close();
  return writer.finish();
}

/** Whether a leaf is filled from a domain. If not, it is flat. */
export function isMapped(leaf) {
  return leaf.scaleIndex !== ZERO_SCALE;
}

/** An estimate of a leaf's bits. It only steers the choice of tree: sizes are measured on bytes. */
export function estimatedBits(tree, leaf) {
  const { size, level } = leaf.square;
  const flagAndOffset = (size > SMALLEST ? SPLIT_BITS : 0) + OFFSET_BITS;
  if (!isMapped(leaf)) return flagAndOffset + FLAT_FLAG_BITS;
  const address = Math.log2(tree.pools[level].count * ISOMETRIES.length);
  return flagAndOffset + SCALE_BITS + address - BITS_SAVED;
}

function writePartition(encoder, tree, leaves) {
  const isLeaf = new Uint8Array(tree.squares.length);
  for (const leaf of leaves) isLeaf[leaf.square.number] = 1;
  const modelByLevel = SIZES.map(() => new Model(2));
  tree.descend((square) => {
    const isSplit = !isLeaf[square.number];
    encoder.adaptive(Number(isSplit), modelByLevel[square.level]);
    return isSplit;
  });
}

function writeScales(encoder, leaves, mapped) {
  const modelByLevel = SIZES.map(() => new Model(2));
  for (const leaf of leaves) {
    encoder.adaptive(Number(isMapped(leaf)), modelByLevel[leaf.square.level]);
  }
  const model = new Model(2 ** SCALE_BITS);
  for (const leaf of mapped) encoder.adaptive(leaf.scaleIndex, model);
}

function writeOffsets(encoder, leaves) {
  const modelBySign = SIGNS.map(() => new Model(HIGH_OFFSETS));
  for (const leaf of leaves) {
    const context = SIGNS.indexOf(Math.sign(leaf.scaleIndex - ZERO_SCALE));
    encoder.adaptive(Math.floor(leaf.offsetIndex / LOW_OFFSETS), modelBySign[context]);
  }
  for (const leaf of leaves) encoder.uniform(leaf.offsetIndex % LOW_OFFSETS, LOW_OFFSETS);
}

function writeAddresses(encoder, tree, mapped) {
  for (const leaf of mapped) encoder.uniform(leaf.domain, tree.pools[leaf.square.level].count);
  const model = new Model(ISOMETRIES.length);
  for (const leaf of mapped) encoder.adaptive(leaf.isometry, model);
}
