// Making a photo smaller without making false patterns in it.
//
// A canvas that shrinks a picture reads only a few pixels for each that it draws, so fine stripes
// turn into broad bands. Halving is safe, since it then averages each 2 × 2. So the canvas halves
// the photo until it is near its size, and the last step is ours, with Lanczos's filter.

import { LOBES, lanczosWeights } from "../../engine/lanczos.js";
import { html } from "../../parts/elements.js";

const CHANNELS = 4;
const WORTH_HALVING = 3; // times the size that is wanted

/** A bitmap as a picture, laid over white, with no side over `longestSide`. */
export function reduced(bitmap, longestSide) {
  const excessOf = (source) => Math.max(source.height, source.width) / longestSide;
  let source = bitmap;
  while (excessOf(source) >= WORTH_HALVING) source = drawnOnWhite(source, 2);
  const picture = pictureOf(drawnOnWhite(source, 1));

  const excess = excessOf(bitmap);
  if (excess <= 1) return picture;
  const height = Math.max(Math.round(bitmap.height / excess), 1);
  const width = Math.max(Math.round(bitmap.width / excess), 1);
  return filteredRows(filteredRows(picture, width), height);
}

/** A canvas that is smaller by a whole factor. An odd last row or column is left out. */
function drawnOnWhite(source, factor) {
  const height = Math.max(Math.floor(source.height / factor), 1);
  const width = Math.max(Math.floor(source.width / factor), 1);
  const usedHeight = Math.min(factor * height, source.height);
  const usedWidth = Math.min(factor * width, source.width);
  const canvas = html("canvas", { height, width });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.fillStyle = "white";
  context.fillRect(0, 0, width, height);
  context.drawImage(source, 0, 0, usedWidth, usedHeight, 0, 0, width, height);
  return canvas;
}

function pictureOf(canvas) {
  const { height, width } = canvas;
  return { height, width, values: canvas.getContext("2d").getImageData(0, 0, width, height).data };
}

/** The picture with each row reduced to `count` pixels, transposed. Twice reduces both ways. */
function filteredRows({ height, width, values }, count) {
  const result = new Uint8ClampedArray(CHANNELS * count * height).fill(255);
  const filters = Array.from({ length: count }, (_, place) => filterAt(place, count, width));
  for (let row = 0; row < height; row++) {
    for (let place = 0; place < count; place++) {
      const { first, weights } = filters[place];
      for (let channel = 0; channel < 3; channel++) {
        const start = CHANNELS * (row * width + first) + channel;
        let sum = 0;
        for (let k = 0; k < weights.length; k++) sum += weights[k] * values[start + CHANNELS * k];
        result[CHANNELS * (place * height + row) + channel] = sum;
      }
    }
  }
  return { height: count, width: height, values: result };
}

/** For one of `count` new pixels, the `first` old one that it draws on, and the `weights`. */
function filterAt(place, count, oldCount) {
  const spacing = oldCount / count;
  const centre = (place + 0.5) * spacing;
  const first = Math.max(Math.round(centre - LOBES * spacing), 0);
  const end = Math.min(Math.round(centre + LOBES * spacing), oldCount);
  const distanceOf = (old) => (old + 0.5 - centre) / spacing; // in new pixels
  const distances = Array.from({ length: end - first }, (_, k) => distanceOf(first + k));
  return { first, weights: lanczosWeights(distances) };
}
