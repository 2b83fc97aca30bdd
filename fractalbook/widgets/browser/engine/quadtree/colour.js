// A picture as grey planes: luma, and for colour two chroma planes of half the size.
//
// A picture is { height, width, values }, with four bytes for each pixel as a canvas gives them,
// of which the last, the opacity, is not read. The conversion is JPEG's form of ITU-R BT.601.

import { Plane, clamp } from "../plane.js";
import { padded } from "./padding.js";

const CHANNELS = 4;
const NO_TINT = 128;

/** An error in a chroma sample shows in four pixels, about as much in each as an error in luma. */
export const CHROMA_WEIGHT = 4;

/** The planes that stand for a picture: Y alone if it is grey, or else Y, Cb and Cr. */
export function splitPlanes(picture) {
  const luma = mixture(picture, [0.299, 0.587, 0.114], 0);
  if (isGrey(picture)) return [luma.toPixels()];
  const cb = mixture(picture, [-0.168736, -0.331264, 0.5], NO_TINT);
  const cr = mixture(picture, [0.5, -0.418688, -0.081312], NO_TINT);
  return [luma, padded(cb, 2).shrunk(), padded(cr, 2).shrunk()].map((plane) => plane.toPixels());
}

/** The picture of this size from its decoded planes, which may have been padded beyond it. */
export function joinPlanes(height, width, [luma, ...chroma]) {
  const [cb, cr] = chroma.map((plane) => doubled(plane, height, width));
  const values = new Uint8ClampedArray(CHANNELS * height * width).fill(255); // which rounds, too
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const pixel = row * width + column;
      const grey = luma.at(row, column);
      const blueness = cb ? cb[pixel] - NO_TINT : 0;
      const redness = cr ? cr[pixel] - NO_TINT : 0;
      values[CHANNELS * pixel] = grey + 1.402 * redness;
      values[CHANNELS * pixel + 1] = grey - 0.344136 * blueness - 0.714136 * redness;
      values[CHANNELS * pixel + 2] = grey + 1.772 * blueness;
    }
  }
  return { height, width, values };
}

/** PSNR = 10 log₁₀(255² / mean squared error), over every pixel's red, green and blue. */
export function picturePsnr(original, decoded) {
  let squaredError = 0;
  for (let start = 0; start < original.values.length; start += CHANNELS) {
    for (let place = start; place < start + 3; place++) {
      squaredError += (original.values[place] - decoded.values[place]) ** 2;
    }
  }
  return 10 * Math.log10((255 ** 2 * 3 * original.height * original.width) / squaredError);
}

function isGrey({ values }) {
  for (let start = 0; start < values.length; start += CHANNELS) {
    if (values[start] !== values[start + 1] || values[start] !== values[start + 2]) return false;
  }
  return true;
}

/** The plane of a weighted sum of red, green and blue, plus a constant. */
function mixture({ height, width, values }, [ofRed, ofGreen, ofBlue], constant) {
  const plane = new Plane(height, width);
  for (let pixel = 0; pixel < height * width; pixel++) {
    const start = CHANNELS * pixel;
    const sum = ofRed * values[start] + ofGreen * values[start + 1] + ofBlue * values[start + 2];
    plane.values[pixel] = sum + constant;
  }
  return plane;
}

/** Chroma at every pixel: each way, 3/4 of the nearest sample and 1/4 of the next. */
function doubled(plane, height, width) {
  const values = new Float64Array(height * width);
  for (let row = 0; row < height; row++) {
    const nearRow = row >> 1;
    const nextRow = nextSample(row, height);
    for (let column = 0; column < width; column++) {
      const nearColumn = column >> 1;
      const nextColumn = nextSample(column, width);
      const near = 0.75 * plane.at(nearRow, nearColumn) + 0.25 * plane.at(nextRow, nearColumn);
      const next = 0.75 * plane.at(nearRow, nextColumn) + 0.25 * plane.at(nextRow, nextColumn);
      values[row * width + column] = 0.75 * near + 0.25 * next;
    }
  }
  return values;
}

/** Along a side of so many pixels, the chroma sample that is second nearest to one of them. */
function nextSample(pixel, side) {
  const beside = pixel % 2 === 0 ? pixel - 1 : pixel + 1;
  return clamp(beside, 0, side - 1) >> 1;
}
