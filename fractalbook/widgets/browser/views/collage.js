// The collage theorem's three numbers, for a code that the reader can edit.

import { BlockMap, domainOf } from "../engine/block_map.js";
import { moments } from "../engine/fitting.js";
import { clamp, contains, distance } from "../engine/plane.js";
import { Bars, Chart } from "../parts/chart.js";
import { BLUE, DOMAIN_COLOUR, GREEN, RANGE_COLOUR, VERMILION } from "../parts/colours.js";
import { Buttons, Slider, button } from "../parts/controls.js";
import { text } from "../parts/drawing.js";
import { caption, controls, row, sized } from "../parts/elements.js";
import { arrow, box } from "../parts/marks.js";
import { brief, counted, fixed } from "../parts/numbers.js";
import { ERROR_GAIN, Picture, errorMap } from "../parts/picture.js";
import { beside, pointable } from "../parts/pointing.js";

const NORMS = ["rms", "max"];
const SERIES = [
  { field: "collageError", name: "collage error", colour: BLUE, dashes: "5 3" },
  { field: "trueError", name: "true error", colour: VERMILION },
  { field: "bound", name: "bound", colour: GREEN },
];
const LARGEST_EDITED_SCALE = 2;

export function show(root, data) {
  const { original, thresholds, maxScales, codes } = data;
  const size = { tallest: 215 };
  const source = new Picture("original: drag the blue domain", size);
  const pasted = new Picture("", size);
  const decoded = new Picture("", size);
  const chart = new Chart("The collage error, the true error and the bound, by largest scale", 160);
  const bars = new Bars("this code, in grey levels");

  const among = (values, value) => ({
    max: values.length - 1,
    value,
    text: (k) => brief(values[k]),
  });
  const maxScale = new Slider("largest scale", among(maxScales, data.opening.maxScale), changeCode);
  const threshold = new Slider("threshold", among(thresholds, data.opening.threshold), changeCode);
  const limits = { min: -LARGEST_EDITED_SCALE, max: LARGEST_EDITED_SCALE, step: 0.01 };
  const scale = new Slider("range's scale", { ...limits, text: (value) => fixed(value, 2) }, () =>
    edit({ scale: scale.value }),
  );
  const norm = new Buttons("distance", ["RMS", "max"], NORMS.indexOf("max"), draw);
  const showing = new Buttons("show", ["pictures", "errors"], 0, draw);
  const words = caption();
  root.append(
    row(source, pasted, decoded),
    controls(scale, button("Best scale", fitScale), button("Undo edits", changeCode)),
    row(sized(chart, 1, 280), sized(bars, 1, 280)),
    controls(sized(maxScale, 1, 340), sized(threshold, 1, 340)),
    controls(norm, showing),
    words,
  );

  let blockMap;
  let collage;
  let attractor;
  let spot = data.opening.spot; // the chosen range is whichever holds this pixel
  let grip; // where in the domain the pointer took hold of it

  const chosen = () => blockMap.pieces.find((piece) => contains(piece, spot));

  function changeCode() {
    use(new BlockMap(codes[threshold.value][maxScale.value].blockMap));
  }

  function use(map) {
    blockMap = map;
    collage = map.apply(original);
    attractor = map.attractor();
    draw();
  }

  /** Change the chosen range's map. Its offset is fitted again, so that its mean stays right. */
  function edit(changes) {
    const old = chosen();
    const piece = { ...old, ...changes };
    const { range, domain } = moments(original, [piece]);
    piece.offset = range.mean - piece.scale * domain.mean;
    use(blockMap.withPieces(blockMap.pieces.map((each) => (each === old ? piece : each))));
  }

  function fitScale() {
    const { domain, covariance } = moments(original, [chosen()]);
    const best = domain.energy > 0 ? covariance / domain.energy : 0;
    edit({ scale: clamp(best, limits.min, limits.max) });
  }

  /** Domains stay inside the picture and on even pixels, where the RMS contractivity is exact. */
  function moveDomain(top, left) {
    const { height, width } = domainOf(chosen());
    const even = (place, room) => 2 * Math.round(clamp(place, 0, Math.max(room, 0)) / 2);
    const domainTop = even(top, original.height - height);
    const domainLeft = even(left, original.width - width);
    edit({ domainTop, domainLeft });
  }

  function choose(point) {
    if (!original.holds(point)) return;
    spot = point;
    draw();
  }

  function draw() {
    const piece = chosen();
    scale.value = piece.scale;
    const range = () => box(piece, RANGE_COLOUR);
    const domain = domainOf(piece);
    source.mark(
      box(domain, DOMAIN_COLOUR),
      arrow(domain, piece, original.width / 30, DOMAIN_COLOUR),
      range(),
    );

    const showsErrors = showing.value === 1;
    const shown = (picture) => (showsErrors ? errorMap(original, picture) : picture);
    const kind = showsErrors ? `'s error × ${ERROR_GAIN}` : "";
    pasted.show(shown(collage));
    pasted.title = `collage${kind}: choose a range`;
    pasted.mark(range());
    decoded.show(attractor ? shown(attractor) : original.map(() => 128));
    decoded.title = attractor ? `attractor${kind}` : "no attractor";
    decoded.mark(range());

    const name = NORMS[norm.value];
    const whole = errorsOf(original, collage, attractor, name);
    const contractivity = blockMap.contractivity(name);
    // true error ≤ collage error / (1 − c), provided that c < 1 (Jacquin, eq. 3)
    whole.bound = contractivity < 1 ? whole.collageError / (1 - contractivity) : null;
    const own = errorsOf(original.cut(piece), collage.cut(piece), attractor?.cut(piece), name);
    drawBars(bars, whole, own);
    drawChart(
      chart,
      maxScales,
      codes[threshold.value].map((code) => code[name]),
      maxScale.value,
      whole,
    );
    words.textContent = `${counted(blockMap.pieces.length, "range")}. ${verdict(whole, contractivity)}`;
    if (piece.scale === 0) words.append(" The orange range is flat, until you give it a scale.");
  }

  pointable(source, {
    hint: "Move the chosen range's domain",
    gesture: "drag",
    point(point, isFirst) {
      const domain = domainOf(chosen());
      if (isFirst && contains(domain, point))
        grip = { y: point.y - domain.top, x: point.x - domain.left };
      else if (isFirst) grip = { y: domain.height / 2, x: domain.width / 2 };
      moveDomain(point.y - grip.y, point.x - grip.x);
    },
    nudge: ({ down, across }) =>
      moveDomain(chosen().domainTop + 2 * down, chosen().domainLeft + 2 * across),
  });
  for (const picture of [pasted, decoded]) {
    const nudge = (direction) => choose(beside(chosen(), direction));
    pointable(picture, { hint: "Choose a range", point: choose, nudge });
  }

  source.show(original);
  changeCode();
}

function errorsOf(original, collage, attractor, norm) {
  return {
    collageError: distance(original, collage, norm),
    trueError: attractor ? distance(original, attractor, norm) : null,
  };
}

function verdict({ trueError, bound }, contractivity) {
  const c = `The contractivity is ${fixed(contractivity, 2)}`;
  if (trueError === null) return `${c}, and the iteration diverges: there is no attractor.`;
  if (bound === null) return `${c}, so the theorem gives no bound. Yet the iteration converges.`;
  if (trueError < 0.01) return `${c}, and the attractor is the picture itself.`;
  return `${c}, so the theorem applies. Its bound is ${fixed(bound / trueError, 1)} times the true error.`;
}

function drawBars(bars, whole, own) {
  const barOf = (errors, { field, name, colour }, prefix = "") => {
    const value = errors[field];
    return {
      name: prefix + name,
      colour,
      value: value ?? 0,
      text: value === null ? "none" : fixed(value, 1),
    };
  };
  const ofRange = SERIES.slice(0, 2).map((series) => barOf(own, series, "range's "));
  bars.show([...SERIES.map((series) => barOf(whole, series)), ...ofRange]);
}

/** The lines are the encoder's own codes. The large dots are this code, with any edits. */
function drawChart(chart, maxScales, measured, place, current) {
  const values = [...measured, current].flatMap((errors) =>
    SERIES.map(({ field }) => errors[field]),
  );
  const positive = values.filter((value) => value > 0);
  if (positive.length === 0) positive.push(1); // an exact code has no error to chart
  const xAxis = { label: "largest scale", min: maxScales[0], max: maxScales.at(-1), isLog: true };
  const span = { min: Math.min(...positive) / 1.3, max: 1.3 * Math.max(...positive) };
  const yAxis = { label: "grey levels", ...span, isLog: true };
  chart.plot(xAxis, yAxis, () =>
    SERIES.flatMap(({ field, colour, dashes }) => {
      const points = maxScales.map((x, k) => [x, measured[k][field]]).filter(([, y]) => y !== null);
      const marks = [chart.curve(points, colour, { "stroke-dasharray": dashes })];
      marks.push(...points.map(([x, y]) => chart.point(x, y, 2, colour)));
      if (current[field] !== null)
        marks.push(chart.point(maxScales[place], current[field], 5, colour));
      if (field === "bound" && points.length > 0 && points.length < maxScales.length) {
        const [x, y] = points.at(-1);
        const style = { "text-anchor": "start" };
        marks.push(text("no more", chart.x.place(x) + 8, chart.y.place(y), style));
      }
      return marks;
    }),
  );
}
