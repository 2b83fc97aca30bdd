// Two levels of a signal's pyramid, one above the other.

import { DOMAIN_COLOUR, RANGE_COLOUR, VERMILION } from "../../parts/colours.js";
import { arrowLine, line, rectangle, text } from "../../parts/drawing.js";
import { brief, fixed } from "../../parts/numbers.js";

export const LEFT = 24; // room for the levels' names
const BETWEEN_LEVELS = 34;
const LETTER_WIDTH = 8;
const MOST_ARROWS = 8;

/** One level as a row of bars, in a band of the drawing that spans the values `low` to `high`. */
class Level {
  constructor(samples, { top, height, width, low, high }) {
    this.samples = samples;
    this.middle = top + height / 2;
    this.across = (place) => LEFT + ((width - LEFT) * place) / samples.length;
    this.down = (value) => top + (height * (high - value)) / (high - low);
  }

  /** All the bars in grey, and `count` of them from the `first` in a colour. */
  *marks(first, count, colour) {
    const { samples } = this;
    yield text(`${fixed(samples.length)} samples`, -this.middle, 8, { transform: "rotate(-90)" });
    yield this.#bars(0, samples.length, "#8884");
    yield this.#bars(first, first + count, colour);

    const width = this.across(1) - LEFT;
    if (!samples.every((value) => LETTER_WIDTH * brief(value).length < width)) return;
    for (const [place, value] of samples.entries()) {
      const top = this.down(Math.max(value, 0));
      const height = Math.abs(this.down(value) - this.down(0));
      yield rectangle({ top, left: this.across(place), height, width }, "none", {
        stroke: "#8888",
      });
      // A number stands just inside its bar, on the side of zero.
      const y = this.down(0) + (value < 0 ? 9 : -9);
      const isOnColour = place >= first && place < first + count && height > 16;
      yield text(brief(value), this.across(place + 0.5), y, {
        fill: isOnColour ? "#000" : undefined,
      });
    }
  }

  #bars(start, stop, fill) {
    const outline = [[this.across(start), this.down(0)]];
    for (let place = start; place < stop; place++) {
      const y = this.down(this.samples[place]);
      outline.push([this.across(place), y], [this.across(place + 1), y]);
    }
    outline.push([this.across(stop), this.down(0)]);
    return line(outline, "none", { fill });
  }
}

/** Arrows lead from `length` coarse samples at `source` to the fine ones at `target`. */
export function* levelMarks({ coarse, fine, finest }, { source, target, length }, size) {
  const low = finest.reduce((least, value) => Math.min(least, value), 0);
  const high = finest.reduce((most, value) => Math.max(most, value), Math.max(low + 1e-6, 0));
  const band = { height: (size.height - BETWEEN_LEVELS) / 2, width: size.width, low, high };
  const lowerBand = { ...band, top: size.height - band.height };
  const above = new Level(coarse, { ...band, top: 0 });
  const below = new Level(fine, lowerBand);
  yield* above.marks(source, length, DOMAIN_COLOUR);
  yield* below.marks(target, length, RANGE_COLOUR);

  const limit = new Level(finest, lowerBand);
  const curve = Array.from(finest, (value, k) => [limit.across(k + 0.5), limit.down(value)]);
  yield line(curve, "currentColor", { "stroke-width": 0.7 });

  const every = Math.max(1, length / MOST_ARROWS);
  for (let k = Math.floor(every / 2); k < length; k += every) {
    const foot = [above.across(source + k + 0.5), above.down(Math.min(coarse[source + k], 0))];
    const head = [below.across(target + k + 0.5), below.down(Math.max(fine[target + k], 0))];
    yield arrowLine(foot, head, VERMILION, { "stroke-width": 1.5 });
  }
}
