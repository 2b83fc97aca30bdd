// A wavelet decoder filling in its levels, with one range's subtree and its domain's close up.

import { ISOMETRIES } from "../engine/isometries.js";
import { clamp, contains, psnr, scaled } from "../engine/plane.js";
import { SubtreeMap, fillsBand } from "../engine/subtree_map.js";
import { BAND_NAMES } from "../engine/wavelets.js";
import { DOMAIN_COLOUR, RANGE_COLOUR } from "../parts/colours.js";
import { Buttons, Player, Slider, button } from "../parts/controls.js";
import { Drawing } from "../parts/drawing.js";
import { caption, controls, html, row, sized } from "../parts/elements.js";
import { box } from "../parts/marks.js";
import { fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";
import { beside, pointable } from "../parts/pointing.js";
import { subtreeMarks } from "./extrapolation/drawing.js";
import { INVENTED_LEVEL, Stages, subtreeRows } from "./extrapolation/stages.js";

const USUAL_ROOT = 3; // of the square that is shown, in a code that copies nothing at all

export function show(root, { original, codes, largestGain, opening }) {
  const whole = new Picture("the picture so far: choose a range", { tallest: 240 });
  const near = new Picture("close up", { tallest: 116 });
  const wanted = new Picture("original", { tallest: 116 });
  const pictures = html(
    "div",
    { class: "fb-pictures" },
    whole.element,
    near.element,
    wanted.element,
  );
  const heightFor = (width) => Math.min(400, 0.85 * width);
  const trees = new Drawing("The domain's subtree and the range's, level by level", heightFor);

  const { levels } = codes[0];
  const stepText = (count) => (count === 0 ? "none" : `level ${levels - count}`);
  const steps = { max: levels, value: opening.step, text: stepText };
  const step = new Slider("filled to", steps, draw);
  const reach = Math.ceil(largestGain);
  const gains = { min: -reach, max: reach, step: 0.01, text: (value) => fixed(value, 2) };
  const gain = new Slider("gain", gains, changeGain);
  const names = codes.map((code) => code.wavelet);
  const wavelet = new Buttons("wavelet", names, 0, takeCode);
  wavelet.element.hidden = codes.length < 2;
  const nextTerm = button("Next term", () => choose(spot, termNumber + 1));
  const words = caption();
  root.append(
    row(sized(pictures, 1, 240), sized(trees, 2, 300)),
    controls(gain, button("Undo edits", takeCode), nextTerm),
    controls(new Player(step, { milliseconds: 1000 }), step, wavelet),
    words,
  );

  let stages;
  let spot = opening.spot; // the chosen range is whichever holds this pixel
  let termNumber = 0; // among those of that range

  const termsHere = () => stages.map.terms.filter((term) => contains(rectangleOf(term), spot));
  const chosenTerm = () => termsHere()[termNumber % termsHere().length];
  const chosenSquare = () => chosenTerm() ?? squareRound(spot, stages.map);

  function takeCode() {
    stages = new Stages(SubtreeMap.fromData(codes[wavelet.value]));
    draw();
  }

  function changeGain() {
    const old = chosenTerm();
    const changed = { ...old, gain: gain.value };
    const terms = stages.map.terms.map((term) => (term === old ? changed : term));
    stages = new Stages(stages.map.withTerms(terms));
    draw();
  }

  function choose(point, number = 0) {
    if (!original.holds(point)) return;
    spot = point;
    termNumber = number;
    draw();
  }

  function draw() {
    const term = chosenTerm();
    const square = chosenSquare();
    gain.input.disabled = !term;
    gain.value = term?.gain ?? 0;
    nextTerm.hidden = termsHere().length < 2;
    if (!stages.converges) {
      words.textContent = "With this gain, the iteration that shifted domains need diverges.";
      return;
    }

    const filled = levels - step.value;
    const picture = stages.picture(filled);
    const zoom = filled === INVENTED_LEVEL ? 2 : 1;
    drawPictures(picture, zoom, square, term);
    const rows = subtreeRows(stages, square, term, filled);
    trees.draw((size) => subtreeMarks(rows, size));

    const bytes = `${fixed(codes[wavelet.value].bytes)} bytes`;
    const quality = () => fixed(psnr(original, picture.cropped(original)), 1);
    const summary =
      zoom === 1 ? `PSNR ${quality()} dB, from ${bytes}.` : "The picture has doubled.";
    words.textContent = [summary, ...explanation(term, termsHere().length, filled)].join(" ");
  }

  function drawPictures(picture, zoom, square, term) {
    const outline = (rectangle, colour) => box(scaled(rectangle, zoom), colour);
    const range = rectangleOf(square);
    const marks = [outline(range, RANGE_COLOUR)];
    if (term) marks.unshift(outline(domainOf(term), DOMAIN_COLOUR));
    whole.show(picture.cropped(scaled(original, zoom)));
    whole.mark(...marks);

    const around = surroundings(square, original);
    const inside = { ...range, top: range.top - around.top, left: range.left - around.left };
    near.show(picture.cut(scaled(around, zoom)));
    near.mark(outline(inside, RANGE_COLOUR));
    wanted.show(original.cut(around));
  }

  pointable(whole, {
    hint: "Choose a range",
    point({ y, x }) {
      const zoom = whole.width / original.width;
      choose({ y: y / zoom, x: x / zoom });
    },
    nudge: (direction) => choose(beside(rectangleOf(chosenSquare()), direction)),
  });
  takeCode();
}

function rectangleOf({ top, left, side }) {
  return { top, left, height: side, width: side };
}

function domainOf({ domainTop, domainLeft, side }) {
  return rectangleOf({ top: domainTop, left: domainLeft, side: 2 * side });
}

/** Where nothing is copied there is no range. A subtree of the smallest range's size stands in. */
function squareRound({ y, x }, { terms, levels }) {
  const [smallest] = terms.toSorted((first, second) => first.side - second.side);
  const root = smallest?.root ?? clamp(levels - 1, 1, USUAL_ROOT);
  const side = smallest?.side ?? 2 ** root;
  return { top: side * Math.floor(y / side), left: side * Math.floor(x / side), side, root };
}

/** A square twice as wide round a range, moved if need be to lie inside the picture. */
function surroundings({ top, left, side }, picture) {
  const wider = Math.min(2 * side, picture.height, picture.width);
  const start = (place, length) => clamp(place - side / 2, 0, length - wider);
  const corner = { top: start(top, picture.height), left: start(left, picture.width) };
  return rectangleOf({ ...corner, side: wider });
}

/** Sentences on what a term has just done. Its range has `termCount` of them. */
function explanation(term, termCount, level) {
  if (!term) return ["Nothing is copied here: the coefficients are stored, or left at zero."];
  if (level > term.root)
    return [`This range's copies have not begun. They start at level ${term.root}.`];

  const turn =
    term.isometry === 0 ? "" : `, after the isometry “${ISOMETRIES[term.isometry].name}”`;
  const gain = fixed(term.gain, 2);
  const copy = `level ${level + 1} of the domain, times ½ and times the gain of ${gain}`;
  const sentences = [
    termCount === 1
      ? `Level ${level} of the range is ${copy}${turn}.`
      : `Level ${level} of the range is a sum of ${termCount} terms. This one is ${copy}${turn}.`,
  ];
  const filledBands = BAND_NAMES.filter((_, band) => fillsBand(term, band));
  if (filledBands.length === 1) sentences.push(`It fills only the subband “${filledBands[0]}”.`);
  return sentences;
}
