// The luminance map, grey → s · grey + o: its least-squares fit, and Fisher's quantisers for it.
//
// Scales lie evenly on (−1, 1), with zero among them, so every code is a contraction. The offset is
// fitted after the scale is rounded. It lies on the interval of offsets that can take some mean in
// [0, 255] to another, which starts at −255 max(s, 0) and is 255 (1 + |s|) wide.

import { clamp } from "./plane.js";

export const SCALE_BITS = 5;
export const OFFSET_BITS = 7;

/** The index of the scale zero, which makes a range flat. */
export const ZERO_SCALE = 2 ** (SCALE_BITS - 1);
export const LARGEST_SCALE = (ZERO_SCALE - 1) / ZERO_SCALE;

/** A block with less energy than this has no shape to lend, or to be lent. */
export const NO_ENERGY = 1e-3;

const LAST_OFFSET = 2 ** OFFSET_BITS - 1;

/** The scale that an index stands for. */
export function scaleOf(scaleIndex) {
  return (scaleIndex - ZERO_SCALE) / ZERO_SCALE;
}

/** The offset that an index stands for, given the rounded scale. */
export function offsetOf(offsetIndex, scale) {
  return lowestOffset(scale) + offsetIndex * offsetStep(scale);
}

/** By how much the scaled domain leaves a smaller squared error than a flat block does. */
export function energyRemoved(scale, covariance, domainEnergy) {
  return scale * (2 * covariance - scale * domainEnergy);
}

/**
 * The quantised map that best takes a domain to a range, and the squared error that it leaves
 * (Hartenstein, Ruhl and Saupe, eq. 3). Each block is given by its `area`, its `mean`, and its
 * `energy` about that mean.
 */
export function fit(range, domain, covariance) {
  // s = covariance / domain's energy
  const exactScale = domain.energy > NO_ENERGY ? covariance / domain.energy : 0;
  const scaleSteps = Math.round(ZERO_SCALE * clamp(exactScale, -LARGEST_SCALE, LARGEST_SCALE));
  const scaleIndex = ZERO_SCALE + scaleSteps;
  const scale = scaleOf(scaleIndex);

  // o = range's mean − s · domain's mean
  const exactOffset = range.mean - scale * domain.mean;
  const offsetSteps = Math.round((exactOffset - lowestOffset(scale)) / offsetStep(scale));
  const offsetIndex = clamp(offsetSteps, 0, LAST_OFFSET);

  // ‖R − (s D + o)‖² = range's energy − energy removed + n (error in o)²
  const errorInShape = range.energy - energyRemoved(scale, covariance, domain.energy);
  const errorInMean = range.area * (exactOffset - offsetOf(offsetIndex, scale)) ** 2;
  return { scaleIndex, offsetIndex, error: Math.max(errorInShape + errorInMean, 0) };
}

function lowestOffset(scale) {
  return -255 * Math.max(scale, 0);
}

function offsetStep(scale) {
  return (255 * (1 + Math.abs(scale))) / LAST_OFFSET;
}
