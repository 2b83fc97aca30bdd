// The .fbk wrapper: a short header, the code of each plane, and a checksum.
//
// The package cuts a large plane into tiles. Here a plane is one tile, which limits its size.

const MAGIC = [0xfb, 0x46, 0x4b];
const VERSION = 1;
const QUADTREE = 2; // the coder's number
const GREY = 0;
const YCBCR = 1;
const CHECKSUM_BYTES = 4;
const CRC_POLYNOMIAL = 0xedb88320;

/** A decoder expects a plane with a longer side than this to come in several tiles. */
export const LONGEST_SIDE = 767;

/** The whole file for a picture of this size. One code makes it grey, and three make it colour. */
export function pack(height, width, codes) {
  const file = new Uint8Array(packedLength(height, width, codes));
  let position = 0;
  for (const part of [header(height, width, codes), ...codes]) {
    file.set(part, position);
    position += part.length;
  }
  new DataView(file.buffer).setUint32(position, crc32(file.subarray(0, position)));
  return file;
}

/** The length of the file that `pack` would make. */
export function packedLength(height, width, codes) {
  const codeBytes = codes.reduce((total, code) => total + code.length, 0);
  return header(height, width, codes).length + codeBytes + CHECKSUM_BYTES;
}

function header(height, width, codes) {
  const colour = codes.length === 1 ? GREY : YCBCR;
  const lengths = codes.map((code) => code.length);
  const numbers = [VERSION, QUADTREE, colour, height, width, ...lengths];
  return [...MAGIC, ...numbers.flatMap(varint)];
}

/** Seven bits to a byte, lowest first, with the top bit set on all but the last. */
function varint(number) {
  return number < 128 ? [number] : [(number % 128) + 128, ...varint(number >> 7)];
}

/** The checksum of zlib and PNG: the remainder of a long division of polynomials, modulo 2. */
function crc32(bytes) {
  let remainder = ~0;
  for (const byte of bytes) {
    remainder ^= byte;
    for (let bit = 0; bit < 8; bit++) {
      remainder = (remainder >>> 1) ^ (remainder & 1 ? CRC_POLYNOMIAL : 0);
    }
  }
  return ~remainder >>> 0;
}
