// A wavelet decoder filling in its levels, with one range's subtree and its domain's close up.

import { ISOMETRIES } from "../engine/isometries.js";
import { clamp, contains, psnr, scaled } from "../engine/plane.js";
import { SubtreeMap, fillsBand, squareAt } from "../engine/subtree_map.js";
import { BAND_NAMES, bands } from "../engine/wavelets.js";
import { DOMAIN_COLOUR, RANGE_COLOUR } from "../parts/colours.js";
import { Buttons, Player, Slider, button } from "../parts/controls.js";
import { Drawing } from "../parts/drawing.js";
import { caption, column, controls, row, sized } from "../parts/elements.js";
import { box } from "../parts/marks.js";
import { fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";
import { beside, pointable } from "../parts/pointing.js";
import { subtreeMarks } from "../parts/subtrees.js";

const MID_GREY = 128;
const FILLED_LEVEL_OF_ZOOM = 0; // one finer than any that the original has

export function show(root, data) {
  const { original, codes } = data;
  const whole = new Picture("the picture so far: choose a range", { tallest: 240 });
  const near = new Picture("close up", { tallest: 116 });
  const wanted = new Picture("original", { tallest: 116 });
  const trees = new Drawing("The domain's subtree and the range's, level by level", 400);

  const { levels } = codes[0];
  const levelAt = (step) => levels - step;
  const stepText = (step) => (step === 0 ? "none" : `level ${levelAt(step)}`);
  const step = new Slider(
    "filled to",
    { max: levels, value: data.opening.step, text: stepText },
    draw,
  );
  const reach = Math.ceil(data.largestGain);
  const gains = { min: -reach, max: reach, step: 0.01, text: (value) => fixed(value, 2) };
  const gain = new Slider("gain", gains, changeGain);
  const wavelet = new Buttons(
    "wavelet",
    codes.map((code) => code.wavelet),
    0,
    changeCode,
  );
  wavelet.element.hidden = codes.length < 2;
  const nextTerm = button("Next term", () => {
    termNumber++;
    draw();
  });
  const words = caption();
  root.append(
    row(
      sized(column(whole, row(sized(near, 1, 90), sized(wanted, 1, 90))), 1, 240),
      sized(trees, 2, 300),
    ),
    controls(new Player(step, { milliseconds: 1000 }), step, wavelet),
    controls(gain, button("Undo edits", changeCode), nextTerm),
    words,
  );

  let decoder;
  let spot = data.opening.spot; // the chosen range is whichever holds this pixel
  let termNumber = 0; // among those of that range

  const termsHere = () => decoder.map.terms.filter((term) => contains(rangeOf(term), spot));
  const chosenTerm = () => termsHere()[termNumber % termsHere().length];
  const chosenSquare = () => chosenTerm() ?? squareRound(spot, decoder.map);

  function changeCode() {
    decoder = new Decoder(SubtreeMap.fromData(codes[wavelet.value]));
    draw();
  }

  function changeGain() {
    const old = chosenTerm();
    const terms = decoder.map.terms.map((term) =>
      term === old ? { ...old, gain: gain.value } : term,
    );
    decoder = new Decoder(decoder.map.withTerms(terms));
    draw();
  }

  function choose(point) {
    if (!original.holds(point)) return;
    spot = point;
    termNumber = 0;
    draw();
  }

  function draw() {
    const term = chosenTerm();
    const square = chosenSquare();
    gain.input.disabled = !term;
    gain.value = term?.gain ?? 0;
    nextTerm.hidden = termsHere().length < 2;

    const level = levelAt(step.value);
    const stage = decoder.stage(level);
    if (!stage) {
      words.textContent = "With this gain, the iteration that shifted domains need diverges.";
      return;
    }
    const { zoom, picture } = stage;
    whole.show(picture.cropped(scaled(original, zoom)));
    const domain = term && { top: term.domainTop, left: term.domainLeft, side: 2 * term.side };
    const outline = (each, colour) => box(scaled(rangeOf(each), zoom), colour);
    whole.mark(...(term ? [outline(domain, DOMAIN_COLOUR)] : []), outline(square, RANGE_COLOUR));

    const around = surroundings(square, original);
    const inside = { ...square, top: square.top - around.top, left: square.left - around.left };
    near.show(picture.cut(scaled(around, zoom)));
    near.mark(outline(inside, RANGE_COLOUR));
    wanted.show(original.cut(around));

    const rows = subtreeRows(decoder, square, term, level);
    trees.draw((size) => subtreeMarks(rows, size));
    const quality =
      zoom === 1 ? `PSNR ${fixed(psnr(original, picture.cropped(original)), 1)} dB` : "Zoom 2";
    const sentences = [`${quality}, from ${fixed(codes[wavelet.value].bytes)} bytes.`];
    sentences.push(...explanation(term, termsHere().length, level, levels));
    words.textContent = sentences.join(" ");
  }

  pointable(whole, {
    hint: "Choose a range",
    point({ y, x }) {
      const zoom = whole.width / original.width;
      choose({ y: y / zoom, x: x / zoom });
    },
    nudge: (direction) => choose(beside(rangeOf(chosenSquare()), direction)),
  });
  changeCode();
}

/** A map's stages by the finest level that each has filled. Each is worked out when first asked for. */
class Decoder {
  #stages = new Map();

  constructor(map) {
    this.map = map;
    this.coefficients = map.stages();
  }

  /** The `picture` at a `zoom`, and the `coefficients` that it comes from; or null. */
  stage(level) {
    if (!this.coefficients) return null;
    if (!this.#stages.has(level)) this.#stages.set(level, this.#decode(level));
    return this.#stages.get(level);
  }

  #decode(level) {
    const zoom = level === FILLED_LEVEL_OF_ZOOM ? 2 : 1;
    const map = zoom === 2 ? this.map.doubled() : this.map;
    const coefficients = zoom === 2 ? map.stages().at(-1) : this.coefficients[map.levels - level];
    const picture = map.picture(coefficients).map((grey) => grey + MID_GREY);
    return { zoom, coefficients, picture: picture.toPixels() };
  }
}

function rangeOf({ top, left, side }) {
  return { top, left, height: side, width: side };
}

/** Where nothing is copied there is no range. A subtree of the smallest range's size stands in. */
function squareRound({ y, x }, { terms, levels }) {
  const root = Math.max(1, Math.min(levels - 1, 3));
  const smallest = terms.reduce(
    (a, b) => (b.side < a.side ? b : a),
    terms[0] ?? { root, side: 2 ** root },
  );
  const { side } = smallest;
  return {
    top: side * Math.floor(y / side),
    left: side * Math.floor(x / side),
    side,
    root: smallest.root,
  };
}

/** A square twice as wide round a range, moved if need be to lie inside the picture. */
function surroundings({ top, left, side }, picture) {
  const width = Math.min(2 * side, picture.height, picture.width);
  const start = (place, length) => clamp(place - side / 2, 0, length - width);
  return {
    top: start(top, picture.height),
    left: start(left, picture.width),
    height: width,
    width,
  };
}

/** What `subtreeMarks` draws, when the levels down to `filled` have been filled. */
function subtreeRows(decoder, square, term, filled) {
  const { map } = decoder;
  const now = decoder.stage(Math.max(filled, 1)).coefficients;
  const final = decoder.coefficients.at(-1);
  const rangeAt = (coefficients, level) =>
    bands(coefficients, level).map((band) => band.cut(squareAt(square, level)));
  const sourceOf = (level) => (term ? map.domainAt(final, term, level + 1) : rangeAt(final, level));
  // A level of the range shares its scale of colour with the level that it is copied from.
  const largestFor = (level) =>
    sourceOf(level)
      .flatMap(({ values }) => [...values])
      .reduce((most, value) => Math.max(most, Math.abs(value)), 1e-9);

  const rows = [];
  for (let level = square.root + 1; level >= filled || level > 0; level--) {
    const sides = { level, domain: null, range: null };
    const isFilled = level >= filled;
    if (term && level > Math.min(filled, 1)) {
      sides.domain = {
        squares: map.domainAt(now, term, level),
        largest: largestFor(level - 1),
        isFilled,
      };
    }
    if (level <= square.root) {
      const squares = level > 0 ? rangeAt(now, level) : inventedLevel(decoder, square);
      sides.range = {
        squares,
        largest: largestFor(level),
        isFilled: isFilled || !term,
        isNew: level === filled,
      };
    }
    if (sides.domain || sides.range) rows.push(sides);
  }
  return rows;
}

/** Level 0 is level 1 of the doubled map, whose coefficients are all twice as large. */
function inventedLevel(decoder, square) {
  const { coefficients } = decoder.stage(FILLED_LEVEL_OF_ZOOM);
  return bands(coefficients, 1).map((band) =>
    band.cut(squareAt(square, 0)).map((value) => value / 2),
  );
}

function* explanation(term, termCount, level, levels) {
  if (!term)
    return yield "Nothing is copied to this square: its coefficients are stored, or left at zero.";
  if (level > term.root) {
    yield level === levels
      ? "Only the stored coefficients are in place."
      : `Level ${level} is filled.`;
    return yield `This range starts at level ${term.root}.`;
  }
  const turn =
    term.isometry === 0 ? "" : `, after the isometry “${ISOMETRIES[term.isometry].name}”`;
  const verb = termCount > 1 ? "gains" : "is";
  yield `Level ${level} of the range ${verb} level ${level + 1} of the domain, times ½ and times the gain of ${fixed(term.gain, 2)}${turn}.`;
  const only = BAND_NAMES.filter((_, band) => fillsBand(term, band));
  if (only.length === 1) yield `This term fills only the subband “${only[0]}”.`;
  if (termCount > 1) yield `The range has ${termCount} terms.`;
  if (level === FILLED_LEVEL_OF_ZOOM) yield "The original has no level 0.";
}
