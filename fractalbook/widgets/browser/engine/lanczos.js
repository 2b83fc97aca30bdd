// Lanczos's kernel, which interpolates between samples with little blur.

/** How many lobes it has on each side, and so how many samples it reaches. */
export const LOBES = 3;

/** The weights of samples at these distances from a place. They add up to 1. */
export function lanczosWeights(distances) {
  // L(x) = sinc(x) · sinc(x / 3)
  const weights = Float64Array.from(distances, (x) => sinc(x) * sinc(x / LOBES));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

function sinc(x) {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}
