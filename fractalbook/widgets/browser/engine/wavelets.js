// Wavelet transforms with mirrored borders: the twins of `fractalbook.wavelets.dwt` and `idwt`.
//
// The coefficients of a picture are a plane of the same shape. A level's three bands lie at the
// top right, bottom left and bottom right of all that is coarser.

import { lanczosWeights } from "./lanczos.js";
import { Plane, modulo } from "./plane.js";

export const BAND_NAMES = ["across", "down", "both"];

// The symmetric low-pass filters, from the centre outwards. Each high-pass filter is the other
// side's low-pass filter with every second tap negated.
const QMF9 = [0.7973934, 0.41472545, -0.073386624, -0.060944743, 0.02807382];
const LOW_PASS = {
  qmf9: { analysis: QMF9, synthesis: QMF9 },
  "bior4.4": {
    analysis: [0.852698679009, 0.377402855613, -0.110624404418, -0.02384946502, 0.037828455507],
    synthesis: [0.788485616406, 0.418092273222, -0.040689417609, -0.064538882629],
  },
};

function highPass(lowPass) {
  return lowPass.map((tap, distance) => (distance % 2 === 0 ? -tap : tap));
}

/** Where a place beyond a signal's ends falls, if the signal is mirrored about its end samples. */
function mirrored(place, length) {
  if (place >= 0 && place < length) return place;
  const period = Math.max(1, 2 * length - 2);
  return Math.min(modulo(place, period), modulo(-place, period));
}

/** Filter the even places of a signal with one symmetric filter, and the odd with another. */
function filtered(signal, filters) {
  const { length } = signal;
  const result = new Float64Array(length);
  for (let place = 0; place < length; place++) {
    const taps = filters[place % 2];
    let total = taps[0] * signal[place];
    for (let k = 1; k < taps.length; k++) {
      total +=
        taps[k] * (signal[mirrored(place - k, length)] + signal[mirrored(place + k, length)]);
    }
    result[place] = total;
  }
  return result;
}

/** Each pair becomes its sum and its difference, over √2. Doing this twice gives the pairs back. */
function haarStep(signal) {
  const paired = (value, place) =>
    place % 2 ? signal[place - 1] - value : value + signal[place + 1];
  return signal.map((value, place) => paired(value, place) / Math.SQRT2);
}

/** One level of a signal's transform: the low band on the even places, and the high on the odd. */
function analyser(wavelet) {
  if (wavelet === "haar") return haarStep;
  const { analysis, synthesis } = LOW_PASS[wavelet];
  const filters = [analysis, highPass(synthesis)];
  return (signal) => filtered(signal, filters);
}

/** The inverse. A sample has low and high coefficients by turns on each side of it. */
function synthesiser(wavelet) {
  if (wavelet === "haar") return haarStep;
  const { analysis, synthesis } = LOW_PASS[wavelet];
  const bandFilters = [synthesis, highPass(analysis)];
  const tapsAt = (parity) => analysis.map((_, k) => bandFilters[(parity + k) % 2][k] ?? 0);
  const filters = [tapsAt(0), tapsAt(1)];
  return (coefficients) => filtered(coefficients, filters);
}

/** Where a place goes when the even ones are gathered into the first half. */
function gatheredPlace(place, length) {
  return (place >> 1) + (place % 2) * (length >> 1);
}

/** Replace each row, and then each column, of the corner that is left after so many halvings. */
function changeLines(plane, halvings, change) {
  const height = plane.height >> halvings;
  const width = plane.width >> halvings;

  function changeLine(start, stride, length) {
    const line = new Float64Array(length).map((_, k) => plane.values[start + k * stride]);
    change(line).forEach((value, k) => (plane.values[start + k * stride] = value));
  }

  for (let y = 0; y < height; y++) changeLine(y * plane.width, 1, width);
  for (let x = 0; x < width; x++) changeLine(x, plane.width, height);
}

export function dwt(picture, wavelet, levels) {
  const analyse = analyser(wavelet);

  function split(line) {
    const halves = new Float64Array(line.length);
    analyse(line).forEach((value, place) => (halves[gatheredPlace(place, line.length)] = value));
    return halves;
  }

  const coefficients = picture.copy();
  for (let level = 0; level < levels; level++) changeLines(coefficients, level, split);
  return coefficients;
}

export function idwt(coefficients, wavelet, levels) {
  const synthesise = synthesiser(wavelet);
  const merge = (halves) =>
    synthesise(halves.map((_, k) => halves[gatheredPlace(k, halves.length)]));
  const picture = coefficients.copy();
  for (let level = levels - 1; level >= 0; level--) changeLines(picture, level, merge);
  return picture;
}

/** A copy of all that is coarser than a level's own bands. */
export function lowBand(coefficients, level) {
  const { height, width } = coefficients;
  return coefficients.cropped({ height: height >> level, width: width >> level });
}

/** The rectangle in which band 0, 1 or 2 of a level lies. */
export function bandPlace(coefficients, level, band) {
  const height = coefficients.height >> level;
  const width = coefficients.width >> level;
  return { top: band === 0 ? 0 : height, left: band === 1 ? 0 : width, height, width };
}

/** Copies of a level's three bands. */
export function bands(coefficients, level) {
  return BAND_NAMES.map((_, band) => coefficients.cut(bandPlace(coefficients, level, band)));
}

/**
 * Line up a zoomed picture with the original's pixels. A filter of odd length is centred on a
 * sample, so the first samples coincide where the outer edges should. A Lanczos kernel shifts it.
 */
export function recentred(picture, wavelet, zoom) {
  const shift = (1 - zoom) / 2;
  if (wavelet === "haar" || shift === 0) return picture;
  const taps = [-2, -1, 0, 1, 2, 3].map((k) => Math.floor(shift) + k);
  const weights = lanczosWeights(taps.map((tap) => tap - shift));
  const blend = (sampleAt) => taps.reduce((sum, tap, k) => sum + weights[k] * sampleAt(tap), 0);

  const { height, width } = picture;
  const moved = Plane.of(height, width, (y, x) =>
    blend((tap) => picture.at(mirrored(y + tap, height), x)),
  );
  return Plane.of(height, width, (y, x) => blend((tap) => moved.at(y, mirrored(x + tap, width))));
}
