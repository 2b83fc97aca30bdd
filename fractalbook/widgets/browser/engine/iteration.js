// Banach's recipe: apply a map until nothing moves.

import { distance } from "./plane.js";

/** Decoders stop when no pixel moves by more than this many grey levels. */
export const TOLERANCE = 1e-3;

const MOST_STEPS = 4000; // ample for the slowest contraction that a file can hold, 127/128
const RUNAWAY = 1e9;

/** The plane that `step` leaves unchanged, or null if the iteration does not converge. */
export function fixedPoint(step, start, tolerance = TOLERANCE) {
  let current = start;
  for (let count = 0; count < MOST_STEPS; count++) {
    const previous = current;
    current = step(previous);
    const change = distance(current, previous, "max");
    if (change <= tolerance) return current;
    if (!(change < RUNAWAY)) break;
  }
  return null;
}
