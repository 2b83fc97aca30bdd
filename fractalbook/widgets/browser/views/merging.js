// Region merging, one merge at a time, with the reader's own choice beside the coder's.

import { domainOf, shrunkenDomain } from "../engine/block_map.js";
import { MergeHistory } from "../engine/merge_history.js";
import { Plane, clamp, psnr } from "../engine/plane.js";
import { Bars, Chart } from "../parts/chart.js";
import { BLUE, DOMAIN_COLOUR, PINK, RANGE_COLOUR, VERMILION, YELLOW } from "../parts/colours.js";
import { Player, Slider, button } from "../parts/controls.js";
import { caption, column, controls, row, sized, svg } from "../parts/elements.js";
import { arrow, borders, stroke, tint } from "../parts/marks.js";
import { counted, fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";
import { pointable } from "../parts/pointing.js";

const SHARE_IN_A_STEP = 0.04; // of the ranges, which Play merges at once so that it ends in time

export function show(root, data) {
  const { original, files } = data;
  const history = new MergeHistory(data.history);
  const { atomCount } = history;

  const partition = new Picture("choose a border, to try a merge of your own");
  const decoded = new Picture("decoded", { tallest: 190 });
  const union = new Picture("", { tallest: 90 });
  const copy = new Picture("its best copy", { tallest: 90 });
  const costs = new Bars("rise in squared error");
  const curve = new Chart("Quality against rate, with a point for this stage", 170);
  const along = { max: atomCount - 1, value: data.opening, text: fixed };
  const merges = new Slider("merges", along, changeStage);
  const next = (count) => count + Math.ceil(SHARE_IN_A_STEP * (atomCount - count));
  const player = new Player(merges, { milliseconds: 250, next });
  const back = button("Back", () => goTo(merges.value - 1));
  const forward = button("Next merge", () => goTo(merges.value + 1));
  const words = caption();
  const closeUps = row(sized(union, 1, 60), sized(copy, 1, 60));
  const details = column(row(decoded, column(costs, closeUps)), curve);
  root.append(
    row(sized(partition, 1, 280), sized(details, 1, 280)),
    controls(player, back, forward, merges),
    words,
  );

  let stage; // what follows from the number of merges alone
  let cursor = { y: history.rows >> 1, x: history.columns >> 1 }; // an atom, for the arrow keys

  function goTo(count) {
    player.stop();
    merges.moveTo(clamp(count, 0, merges.max));
  }

  function changeStage() {
    const owners = history.owners(merges.value);
    const picture = history.blockMap(owners).attractor().cropped(original).toPixels();
    const pair = history.nextPair(merges.value);
    const ranges = atomCount - merges.value;
    stage = {
      owners,
      ranges,
      quality: psnr(original, picture),
      greedy: pair && trial(owners, pair),
    };
    decoded.show(picture);
    drawCurve(curve, files, ranges);
    draw(null);
  }

  function trial(owners, pair) {
    return { pair, ...history.tryMerging(owners, pair) };
  }

  /** `picked` is the reader's own pair of ranges, or null. */
  function draw(picked) {
    const { owners, ranges, quality, greedy } = stage;
    const own = picked && trial(owners, picked);
    const lines = { d: borders(owners, history.atom), stroke: YELLOW, "stroke-width": 0.8 };
    const marks = [svg("path", lines)];
    const bars = [];
    if (greedy) {
      marks.push(...marksOf(history, owners, greedy, RANGE_COLOUR, DOMAIN_COLOUR));
      bars.push(barOf("coder's", greedy, RANGE_COLOUR));
    }
    if (own) {
      marks.push(...marksOf(history, owners, own, PINK, PINK));
      bars.push(barOf("yours", own, PINK));
    }
    partition.mark(...marks);
    costs.show(bars);
    closeUps.hidden = !greedy;
    if (greedy) {
      const [wanted, got] = closeUpsOf(history.picture, own ?? greedy);
      union.show(wanted);
      union.title = own ? "your pair" : "the pair";
      copy.show(got);
    }
    const size = `${counted(ranges, "range")}, ${bytesAt(files, ranges)}, ${fixed(quality, 1)} dB.`;
    words.textContent = [size, ...verdicts(greedy, own)].join(" ");
  }

  pointable(partition, {
    hint: "Choose the border between two ranges",
    point({ y, x }) {
      player.stop();
      const spot = { y: y / history.atom, x: x / history.atom };
      cursor = { y: Math.floor(spot.y), x: Math.floor(spot.x) };
      draw(nearestPair(stage.owners, spot));
    },
    nudge(direction) {
      player.stop();
      const beyond = overNextBorder(stage.owners, cursor, direction);
      if (!beyond) return;
      draw([cursor, beyond].map(({ y, x }) => stage.owners.at(y, x)));
      cursor = beyond;
    },
  });
  pointable(curve, {
    hint: "Move along the curve",
    gesture: "slide",
    point: ({ x }) =>
      goTo(atomCount - Math.round(between(files, "bpp", curve.x.valueAt(x), "ranges"))),
    nudge: ({ down, across }) => goTo(merges.value + down - across),
  });

  partition.show(original);
  changeStage();
}

/** The first atom of another range, going from an atom in a direction; or null at the frame. */
function overNextBorder(owners, start, { down, across }) {
  let atom = start;
  while (owners.holds(atom)) {
    if (owners.at(atom.y, atom.x) !== owners.at(start.y, start.x)) return atom;
    atom = { y: atom.y + Math.sign(down), x: atom.x + Math.sign(across) };
  }
  return null;
}

/** The range under a spot on the grid of atoms, and the nearest other range, which touches it. */
function nearestPair(owners, { y, x }) {
  const own = owners.at(Math.floor(y), Math.floor(x));
  let nearest = { gap: Infinity };
  for (let i = 0; i < owners.height; i++) {
    for (let j = 0; j < owners.width; j++) {
      const gap = Math.hypot(i + 0.5 - y, j + 0.5 - x);
      if (gap >= nearest.gap || owners.at(i, j) === own) continue;
      const around = [
        [-1, 0],
        [1, 0],
        [0, -1],
        [0, 1],
      ].map(([a, b]) => owners.wrapped(i + a, j + b));
      if (around.includes(own)) nearest = { gap, node: owners.at(i, j) };
    }
  }
  return nearest.gap < Infinity ? [own, nearest.node] : null;
}

/** A pair of ranges, and the domain that wins for their union. */
function marksOf(history, owners, { pair, pieces, scale }, colour, domainColour) {
  const { picture, atom } = history;
  const marks = [];
  if (scale !== 0) {
    const covered = Plane.filled(picture.height, picture.width, 0);
    for (const domain of pieces.map(domainOf)) {
      covered.paste(Plane.filled(domain.height, domain.width, 1), domain);
    }
    const middle = pieces[pieces.length >> 1];
    marks.push(stroke(borders(covered), domainColour, 1.5));
    marks.push(arrow(domainOf(middle), middle, picture.width / 40, domainColour));
  }
  const parts = owners.map((node) => pair.indexOf(node) + 1);
  return [...marks, tint(parts, atom, colour), stroke(borders(parts, atom), colour)];
}

/** The pixels of a union, and what its map makes of its domain, on white squares of one size. */
function closeUpsOf(picture, { pieces, scale, offset }) {
  const top = Math.min(...pieces.map((piece) => piece.top));
  const left = Math.min(...pieces.map((piece) => piece.left));
  const height = Math.max(...pieces.map((piece) => piece.top + piece.height)) - top;
  const width = Math.max(...pieces.map((piece) => piece.left + piece.width)) - left;
  const side = Math.max(height, width);
  const corner = { y: top - ((side - height) >> 1), x: left - ((side - width) >> 1) };
  const wanted = Plane.filled(side, side, 255);
  const got = Plane.filled(side, side, 255);
  for (const piece of pieces) {
    const place = { top: piece.top - corner.y, left: piece.left - corner.x };
    wanted.paste(picture.cut(piece), place);
    got.paste(
      shrunkenDomain(picture, piece).map((grey) => scale * grey + offset),
      place,
    );
  }
  return [wanted, got];
}

function barOf(name, { rise }, colour) {
  return { name, colour, value: rise, text: fixed(rise) };
}

function* verdicts(greedy, own) {
  if (!greedy) return yield "Nothing is left to merge.";
  const copy =
    greedy.scale === 0
      ? "as one flat grey"
      : `with the blue domain at a scale of ${fixed(greedy.scale, 2)}`;
  yield `The orange pair merges next, ${copy}, for a rise of ${fixed(greedy.rise)}.`;
  if (!own) return;
  if (own.pair.every((node) => greedy.pair.includes(node))) return yield "You chose the same pair.";
  yield `Your pink pair would cost ${fixed(own.rise)}.`;
  if (own.rise < greedy.rise - 0.5) yield "That is less: the coder has passed over a cheaper pair.";
}

/** The field `wanted`, on the line between the two files whose field `known` is nearest a value. */
function between(files, known, value, wanted) {
  const above = files.findIndex((file) => file[known] >= value);
  if (above <= 0) return files.at(above)[wanted];
  const [low, high] = files.slice(above - 1, above + 1);
  const share = (value - low[known]) / (high[known] - low[known]);
  return low[wanted] + share * (high[wanted] - low[wanted]);
}

/** Only some stages have been written as files. Any other lies between two that have. */
function bytesAt(files, ranges) {
  const fewer = files.findLast((file) => file.ranges <= ranges);
  const more = files.find((file) => file.ranges >= ranges);
  if (fewer === more) return `a file of ${fixed(more.bytes)} bytes`;
  return `between the files of ${fixed(fewer.bytes)} and ${fixed(more.bytes)} bytes`;
}

function drawCurve(chart, files, ranges) {
  const rates = files.map(({ bpp }) => bpp);
  const qualities = files.map(({ quality }) => quality);
  const xAxis = {
    label: "rate (bits per pixel)",
    min: Math.min(...rates),
    max: Math.max(...rates),
    isLog: true,
  };
  const yAxis = {
    label: "PSNR (dB)",
    min: Math.min(...qualities) - 1,
    max: Math.max(...qualities) + 1,
  };
  const here = ["bpp", "quality"].map((field) => between(files, "ranges", ranges, field));
  chart.plot(xAxis, yAxis, () => [
    chart.curve(
      files.map(({ bpp, quality }) => [bpp, quality]),
      BLUE,
    ),
    ...files.map(({ bpp, quality }) => chart.point(bpp, quality, 2.2, BLUE)),
    chart.point(...here, 6, VERMILION),
  ]);
}
