// The collage theorem's three numbers, for a code that the reader can edit.

import { BlockMap, domainOf } from "../engine/block_map.js";
import { Plane, clamp, contains, distance } from "../engine/plane.js";
import { Bars, Chart } from "../parts/chart.js";
import { DOMAIN_COLOUR, RANGE_COLOUR } from "../parts/colours.js";
import { Buttons, ListSlider, Slider, button } from "../parts/controls.js";
import { caption, column, controls, row, sized } from "../parts/elements.js";
import { arrow, box, boxRound } from "../parts/marks.js";
import { brief, counted, fixed } from "../parts/numbers.js";
import { ERROR_GAIN, Picture, errorMap } from "../parts/picture.js";
import { beside, pointable } from "../parts/pointing.js";
import { drawBars, drawCurves } from "./collage/charts.js";
import { EditedCode } from "./collage/edited_code.js";

const NORMS = ["rms", "max"];
const SCALES = { min: -2, max: 2, step: 0.01, text: (value) => fixed(value, 2) };
const PIXELS_IN_A_NUDGE = 2;

export function show(root, { original, thresholds, maxScales, codes, opening }) {
  const large = { tallest: 210 };
  const source = new Picture("original: drag the blue domain", large);
  const pasted = new Picture("", large);
  const decoded = new Picture("", large);
  const closeUps = ["the range", "", ""].map((title) => new Picture(title, { tallest: 62 }));
  const chart = new Chart("The collage error, the true error and the bound, by largest scale", 160);
  const bars = new Bars("the whole picture, in grey levels");

  const scale = new Slider("range's scale", SCALES, () => setScale(scale.value));
  const fitScale = button("Best scale", () => setScale(code.bestScale(chosen())));
  const maxScale = new ListSlider("largest scale", maxScales, opening.maxScale, takeCode, brief);
  const threshold = new ListSlider("threshold", thresholds, opening.threshold, takeCode);
  const norm = new Buttons("distance", ["RMS", "max"], NORMS.indexOf("max"), draw);
  const showing = new Buttons("show", ["pictures", "errors"], 0, draw);
  const words = caption();
  const numbers = column(bars, row(...closeUps.map((each) => sized(each, 1, 90))));
  root.append(
    row(source, pasted, decoded),
    controls(scale, fitScale, button("Undo edits", takeCode)),
    row(sized(numbers, 1, 280), sized(chart, 1, 280)),
    controls(sized(maxScale, 1, 340), sized(threshold, 1, 340)),
    controls(norm, showing),
    words,
  );

  let code;
  let spot = opening.spot; // the chosen range is whichever holds this pixel
  let grip; // where in the domain the pointer took hold of it

  const chosen = () => code.blockMap.pieces.find((piece) => contains(piece, spot));

  function takeCode() {
    code = new EditedCode(original, new BlockMap(codes[threshold.value][maxScale.value].blockMap));
    draw();
  }

  function setScale(value) {
    code = code.withScale(chosen(), clamp(value, SCALES.min, SCALES.max));
    draw();
  }

  function moveDomain(top, left) {
    code = code.withDomainAt(chosen(), top, left);
    draw();
  }

  function choose(point) {
    if (!original.holds(point)) return;
    spot = point;
    draw();
  }

  function draw() {
    const piece = chosen();
    scale.value = piece.scale;
    drawPictures(piece);
    drawCloseUps(piece);

    const name = NORMS[norm.value];
    const errors = code.errors(name);
    const encoders = codes[threshold.value].map((each, k) => ({
      ...each[name],
      maxScale: maxScales[k],
    }));
    drawBars(bars, errors);
    drawCurves(chart, encoders, { ...errors, maxScale: maxScale.chosen });
    words.textContent = `${counted(code.blockMap.pieces.length, "range")}. ${verdict(errors)}`;
    if (piece.scale === 0) words.append(" The orange range is flat, until you give it a scale.");
  }

  function drawPictures(piece) {
    const domain = domainOf(piece);
    const link = arrow(domain, piece, original.width / 30, DOMAIN_COLOUR);
    source.mark(box(domain, DOMAIN_COLOUR), link, boxRound(piece, RANGE_COLOUR));

    const showsErrors = showing.value === 1;
    const shown = (picture) => (showsErrors ? errorMap(original, picture) : picture);
    const kind = showsErrors ? `'s error × ${ERROR_GAIN}` : "";
    pasted.show(shown(code.collage));
    pasted.title = `collage${kind}: choose a range`;
    pasted.mark(boxRound(piece, RANGE_COLOUR));
    decoded.show(code.attractor ? shown(code.attractor) : blank(original));
    decoded.title = code.attractor ? `attractor${kind}` : "no attractor";
    decoded.mark(boxRound(piece, RANGE_COLOUR));
  }

  /** The range in each of the three pictures, and its own errors. */
  function drawCloseUps(piece) {
    const [inOriginal, inCollage, inAttractor] = closeUps;
    const range = original.cut(piece);
    const errorOf = (picture) => fixed(distance(range, picture.cut(piece), NORMS[norm.value]), 1);
    inOriginal.show(range);
    inCollage.show(code.collage.cut(piece));
    inCollage.title = `collage error ${errorOf(code.collage)}`;
    inAttractor.show(code.attractor?.cut(piece) ?? blank(range));
    inAttractor.title = code.attractor ? `true error ${errorOf(code.attractor)}` : "none";
  }

  pointable(source, {
    hint: "Move the chosen range's domain",
    gesture: "drag",
    point(point, isFirst) {
      if (isFirst) grip = gripOn(domainOf(chosen()), point);
      moveDomain(point.y - grip.y, point.x - grip.x);
    },
    nudge({ down, across }) {
      const { top, left } = domainOf(chosen());
      moveDomain(top + PIXELS_IN_A_NUDGE * down, left + PIXELS_IN_A_NUDGE * across);
    },
  });
  for (const picture of [pasted, decoded]) {
    const nudge = (direction) => choose(beside(chosen(), direction));
    pointable(picture, { hint: "Choose a range", point: choose, nudge });
  }

  source.show(original);
  takeCode();
}

/** A domain is held where it was touched. A touch outside it brings its centre there. */
function gripOn(domain, point) {
  if (contains(domain, point)) return { y: point.y - domain.top, x: point.x - domain.left };
  return { y: domain.height / 2, x: domain.width / 2 };
}

function blank({ height, width }) {
  return Plane.filled(height, width, 128);
}

function verdict({ trueError, bound, contractivity }) {
  const start = `The contractivity is ${fixed(contractivity, 2)}`;
  if (trueError === null) return `${start}, and the iteration diverges: there is no attractor.`;
  if (bound === null) return `${start}, so there is no bound. Yet the iteration converges.`;
  if (trueError < 0.01) return `${start}, and the attractor is the picture itself.`;
  const slack = fixed(bound / trueError, 1);
  return `${start}, so the theorem applies. Its bound is ${slack} times the true error.`;
}
