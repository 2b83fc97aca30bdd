// Meeting a budget: one slope for all the planes, found by trying real files.
//
// With one slope everywhere, a byte buys about as much in one plane as in another.
//
// 1. Make the smallest file and the largest. A budget outside these leaves nothing to try.
// 2. Find the slope whose file comes closest to the budget without passing it.
// 3. Spend the bytes that are left on refining single leaves.

import { writeCode } from "./bitstream.js";
import { prune } from "./pruning.js";
import { refine } from "./refining.js";

const FINEST = 1e-3; // slopes, in squared grey levels for a bit
const COARSEST = 1e9;
const USUAL_SLOPE = 100;
const USUAL_POWER = -1.8; // for a photograph, the slope goes roughly as the size to this power
const MOST_GUESSES = 8;
const NARROW = 1.002; // slopes this close, on either side of the budget, leave the rest to step 3
const FULL = 0.99; // a file that fills this share of its budget is left as it is
const AIM = (1 + FULL) / 2;
const MOST_REFINEMENTS = 100;
const LESS_TRUST = 0.6;

/** The codes of some planes at any rate. */
export class RateControl {
  #planes;
  #sizeOf;
  #smallest;
  #largest;

  /**
   * Each plane is given by its `matches` and by the `weight` of its errors. `sizeOf` gives the
   * length of the whole file that holds some codes, one for each plane.
   */
  constructor(planes, sizeOf) {
    this.#planes = planes;
    this.#sizeOf = sizeOf;
    this.#smallest = this.#codesAt(COARSEST); // step 1
    this.#largest = this.#codesAt(FINEST);
  }

  /** The best codes whose file is within the budget; or else the smallest. */
  fit(budget) {
    if (this.#sizeOf(this.#largest) <= budget) return this.#largest;
    if (this.#sizeOf(this.#smallest) > budget) return this.#smallest;
    return this.#toppedUp(this.#longestWithin(budget), budget);
  }

  /** Step 2: a few guesses, and if they do not come close enough, bisection. */
  #longestWithin(budget) {
    let best = this.#smallest;
    let tooFine = FINEST;
    let coarseEnough = COARSEST;
    let slope = USUAL_SLOPE;
    const trials = [];
    while (!this.#fills(best, budget) && coarseEnough > NARROW * tooFine) {
      const codes = this.#codesAt(slope);
      const size = this.#sizeOf(codes);
      if (size > budget) {
        tooFine = slope;
      } else {
        coarseEnough = slope;
        best = codes;
      }
      trials.push({ slope, size });
      const guess = guessedSlope(trials, AIM * budget);
      const isOfUse = trials.length < MOST_GUESSES && tooFine < guess && guess < coarseEnough;
      slope = isOfUse ? guess : Math.sqrt(tooFine * coarseEnough);
    }
    return best;
  }

  /** Step 3: what is spare is offered to each plane in turn. */
  #toppedUp(codes, budget) {
    let best = codes;
    for (const [index, { matches }] of this.#planes.entries()) {
      let trust = 1; // bits are only estimated, so a plane that overspends is offered fewer
      for (let round = 0; round < MOST_REFINEMENTS && !this.#fills(best, budget); round++) {
        // A code's last byte is half empty on average, hence the four bits.
        const spareBits = 8 * (budget - this.#sizeOf(best)) + 4;
        const leaves = refine(matches, best[index].leaves, trust * spareBits);
        if (leaves === null) break;
        const refined = best.with(index, written(matches, leaves));
        if (this.#sizeOf(refined) <= budget) best = refined;
        else trust *= LESS_TRUST;
      }
    }
    return best;
  }

  /** A code for each plane. Where errors count for more, a bit is worth less of them. */
  #codesAt(slope) {
    return this.#planes.map(({ matches, weight }) =>
      written(matches, prune(matches, slope / weight)),
    );
  }

  #fills(codes, budget) {
    return this.#sizeOf(codes) >= FULL * budget;
  }
}

/** The slope that would give a size, if slope ∝ size ^ power. Two trials give the power. */
function guessedSlope(trials, size) {
  const [last, before] = trials.toReversed();
  const power = before
    ? Math.log(last.slope / before.slope) / Math.log(last.size / before.size)
    : USUAL_POWER;
  return last.slope * (size / last.size) ** power;
}

function written({ tree }, leaves) {
  return { tree, leaves, bytes: writeCode(tree, leaves) };
}
