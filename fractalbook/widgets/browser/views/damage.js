// Flip a bit in one range's fields, and follow the error as other ranges copy it.

import { BlockMap, domainOf } from "../engine/block_map.js";
import { clamp, contains, distance } from "../engine/plane.js";
import { offsetOf, scaleOf } from "../engine/luminance.js";
import { DOMAIN_COLOUR, RANGE_COLOUR, channelsOf } from "../parts/colours.js";
import { Player, Slider, button, group } from "../parts/controls.js";
import { caption, controls, row } from "../parts/elements.js";
import { box, boxRound } from "../parts/marks.js";
import { counted, fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";
import { beside, pointable } from "../parts/pointing.js";

const LAST_STEP = 8;
const STAIN = "#8c2d04";
const FULL_STAIN = 100; // grey levels of error
const VISIBLE = 0.5; // a smaller change in a pixel would be rounded away

export function show(root, data) {
  const { pool, widths, fields } = data;
  const sound = new BlockMap(data.blockMap);
  const attractor = sound.attractor(1e-6);

  const size = { tallest: 340 };
  const damaged = new Picture("the decoded picture: choose a range", size);
  const spread = new Picture("wrong pixels, darker if more wrong", size);
  const step = new Slider("step", { min: 1, max: LAST_STEP, value: 3 }, draw);
  const bits = Object.keys(widths).map((name) => new Bits(name, widths[name], redecode));
  const words = caption();
  root.append(
    row(damaged, spread),
    controls(
      ...bits,
      button("Mend", () => choose(chosen, {})),
    ),
    controls(new Player(step), step),
    words,
  );

  let chosen;
  let piece; // the chosen range's map as the fields now stand, or null if they make no sense
  let known; // the pictures so far, from the sound attractor on

  /** Choose a range, with some bits flipped: `flips` has a mask for any of the fields. */
  function choose(number, flips) {
    chosen = number;
    for (const each of bits) each.reset(fields[number][each.name], flips[each.name] ?? 0);
    redecode();
  }

  function redecode() {
    piece = pieceFrom(Object.fromEntries(bits.map(({ name, value }) => [name, value])));
    const blockMap = piece ? sound.withPieces(sound.pieces.with(chosen, piece)) : sound;
    const iterates = blockMap.iterates(attractor);
    known = Array.from({ length: LAST_STEP + 1 }, () => iterates.next().value.map(clipped));
    draw();
  }

  /** What a decoder makes of the chosen range's four fields. */
  function pieceFrom({ domain, isometry, scale: scaleIndex, offset: offsetIndex }) {
    if (domain >= pool.rows * pool.columns) return null;
    const domainTop = pool.step * Math.floor(domain / pool.columns);
    const domainLeft = pool.step * (domain % pool.columns);
    const scale = scaleOf(scaleIndex);
    const offset = offsetOf(offsetIndex, scale);
    return { ...sound.pieces[chosen], domainTop, domainLeft, isometry, scale, offset };
  }

  function draw() {
    const [right] = known;
    const picture = known[step.value];
    const errors = picture.map((grey, pixel) => Math.abs(grey - right.values[pixel]));
    const marks = [boxRound(sound.pieces[chosen], RANGE_COLOUR)];
    if (piece && piece.scale !== 0) marks.unshift(box(domainOf(piece), DOMAIN_COLOUR, 1));
    damaged.show(picture);
    damaged.mark(...marks);
    spread.show(stained(right, errors));
    words.textContent = report(errors, distance(picture, right, "max"));
  }

  function report(errors, worst) {
    if (!piece) {
      const domains = counted(pool.rows * pool.columns, "domain");
      return `The pool has only ${domains}, so a decoder would refuse this code.`;
    }
    if (bits.every((each) => each.isSound)) return "The code is sound. Press a bit to flip it.";
    const wrong = errors.values.filter((error) => error >= VISIBLE).length;
    return (
      `The range has ${piece.height * piece.width} pixels. After ${counted(step.value, "step")}, ` +
      `the error is in ${counted(wrong, "pixel")}, and at worst is ${fixed(worst)} grey levels.`
    );
  }

  /** The new range gets the same bits flipped, so that places can be compared. */
  function point(spot) {
    const number = sound.pieces.findIndex((each) => contains(each, spot));
    if (number >= 0)
      choose(number, Object.fromEntries(bits.map((each) => [each.name, each.flips])));
  }

  for (const picture of [damaged, spread]) {
    const nudge = (direction) => point(beside(sound.pieces[chosen], direction));
    pointable(picture, { hint: "Choose a range", point, nudge });
  }
  choose(data.opening, { offset: 2 ** (widths.offset - 1) });
}

/** The map goes on with grey levels past black and white, but no picture can show them. */
function clipped(grey) {
  return clamp(grey, 0, 255);
}

/** A field as a row of buttons, the highest bit first. A bit that has been flipped is down. */
class Bits {
  constructor(name, width, onChange) {
    this.name = name;
    this.masks = Array.from({ length: width }, (_, place) => 2 ** (width - 1 - place));
    this.buttons = this.masks.map((mask) =>
      button("", () => {
        this.reset(this.sound, this.flips ^ mask);
        onChange();
      }),
    );
    this.element = group(name, this.buttons);
    this.element.classList.add("fb-bits");
  }

  get value() {
    return this.sound ^ this.flips;
  }

  get isSound() {
    return this.flips === 0;
  }

  reset(sound, flips) {
    this.sound = sound;
    this.flips = flips;
    for (const [place, mask] of this.masks.entries()) {
      this.buttons[place].textContent = this.value & mask ? "1" : "0";
      this.buttons[place].setAttribute("aria-pressed", (flips & mask) !== 0);
    }
  }
}

/** A pale copy of the picture, in colour wherever a pixel is wrong. */
function stained(picture, errors) {
  const ink = channelsOf(STAIN);
  const values = new Float64Array(3 * picture.values.length);
  errors.values.forEach((error, pixel) => {
    const pale = 215 + (40 * picture.values[pixel]) / 255;
    const depth = error < VISIBLE ? 0 : Math.min(Math.sqrt(error / FULL_STAIN), 1);
    values.set(
      ink.map((channel) => pale + depth * (channel - pale)),
      3 * pixel,
    );
  });
  return { height: picture.height, width: picture.width, values };
}
