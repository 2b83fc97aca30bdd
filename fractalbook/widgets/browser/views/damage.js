// Flip a bit in one range's fields, and follow the error as other ranges copy it.

import { BlockMap, domainOf } from "../engine/block_map.js";
import { contains, distance } from "../engine/plane.js";
import { offsetOf, scaleOf } from "../engine/luminance.js";
import { DOMAIN_COLOUR, RANGE_COLOUR, VERMILION, channelsOf } from "../parts/colours.js";
import { Player, Slider, button } from "../parts/controls.js";
import { caption, controls, html, row } from "../parts/elements.js";
import { box } from "../parts/marks.js";
import { counted, fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";
import { beside, pointable } from "../parts/pointing.js";

const LAST_STEP = 8;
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
    const { domain, isometry, scale, offset } = Object.fromEntries(
      bits.map((each) => [each.name, each.value]),
    );
    piece =
      domain >= pool.rows * pool.columns
        ? null
        : {
            ...sound.pieces[chosen],
            domainTop: pool.step * Math.floor(domain / pool.columns),
            domainLeft: pool.step * (domain % pool.columns),
            isometry,
            scale: scaleOf(scale),
            offset: offsetOf(offset, scaleOf(scale)),
          };
    const blockMap = piece ? sound.withPieces(sound.pieces.with(chosen, piece)) : sound;
    known = [attractor];
    while (known.length <= LAST_STEP) known.push(blockMap.apply(known.at(-1)));
    draw();
  }

  function draw() {
    const picture = known[step.value];
    const errors = picture.map((grey, k) => Math.abs(grey - attractor.values[k]));
    const range = sound.pieces[chosen];
    const domain = piece && piece.scale !== 0 ? [box(domainOf(piece), DOMAIN_COLOUR, 1)] : [];
    damaged.show(picture);
    damaged.mark(...domain, box(widened(range), RANGE_COLOUR, 1));
    spread.show(stained(attractor, errors));

    const wrong = errors.values.filter((error) => error >= VISIBLE).length;
    const worst = fixed(distance(picture, attractor, "max"));
    if (!piece) {
      words.textContent = `The pool has only ${fixed(pool.rows * pool.columns)} domains, so a decoder would refuse this code.`;
    } else if (bits.every((each) => each.isSound)) {
      words.textContent = "The code is sound. Press a bit to flip it.";
    } else {
      words.textContent =
        `The scale is ${fixed(piece.scale, 2)} and the offset ${fixed(piece.offset)}. ` +
        `After ${counted(step.value, "step")}, the error is in ${counted(wrong, "pixel")}, and at worst is ${worst} grey levels. ` +
        `The range itself has ${range.height * range.width} pixels.`;
    }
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
    const group = {
      class: "fb-choice fb-bits",
      role: "group",
      "aria-label": `bits of the ${name}`,
    };
    this.element = html("div", group, html("span", { class: "fb-label" }, name), ...this.buttons);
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

/** A rectangle with a margin, so that its outline does not hide it. */
function widened({ top, left, height, width }) {
  return { top: top - 2, left: left - 2, height: height + 4, width: width + 4 };
}

/** A pale copy of the picture, in colour wherever a pixel is wrong. */
function stained(picture, errors) {
  const ink = channelsOf(VERMILION);
  const values = new Float64Array(3 * picture.values.length);
  errors.values.forEach((error, pixel) => {
    const pale = 215 + (40 * picture.values[pixel]) / 255;
    const light = Math.max(0, 1.25 - Math.sqrt(error) / 10);
    values.set(
      error < VISIBLE ? [pale, pale, pale] : ink.map((channel) => light * channel),
      3 * pixel,
    );
  });
  return { height: picture.height, width: picture.width, values };
}
