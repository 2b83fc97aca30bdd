// What a least-squares fit needs to know of a range and its domain (Hartenstein et al., eq. 2).

import { shrunkenDomain } from "./block_map.js";

/**
 * For the range that some pieces make up: its `area`, `mean` and `energy` about that mean; the
 * same for its shrunken domain; and their `covariance`. The best scale is the covariance over the
 * domain's energy.
 */
export function moments(picture, pieces) {
  let area = 0;
  let sumR = 0;
  let sumD = 0;
  let sumRR = 0;
  let sumDD = 0;
  let sumRD = 0;
  for (const piece of pieces) {
    const domain = shrunkenDomain(picture, piece);
    for (let i = 0; i < piece.height; i++) {
      for (let j = 0; j < piece.width; j++) {
        const r = picture.at(piece.top + i, piece.left + j);
        const d = domain.at(i, j);
        sumR += r;
        sumD += d;
        sumRR += r * r;
        sumDD += d * d;
        sumRD += r * d;
      }
    }
    area += piece.height * piece.width;
  }
  return {
    range: { area, mean: sumR / area, energy: sumRR - (sumR * sumR) / area },
    domain: { area, mean: sumD / area, energy: sumDD - (sumD * sumD) / area },
    covariance: sumRD - (sumR * sumD) / area,
  };
}
