// The zoom theorem for a signal, whose code the reader can edit.

import { clamp, distance } from "../engine/plane.js";
import { pyramid } from "../engine/signals.js";
import { CodeTable } from "../parts/code_table.js";
import { DOMAIN_COLOUR, RANGE_COLOUR, VERMILION } from "../parts/colours.js";
import { Player, Slider, button } from "../parts/controls.js";
import { Drawing, arrowLine, line, rectangle, text } from "../parts/drawing.js";
import { caption, controls } from "../parts/elements.js";
import { brief, fixed } from "../parts/numbers.js";
import { pointable } from "../parts/pointing.js";

const LEFT = 24; // room for the levels' names
const BETWEEN_LEVELS = 34;
const LETTER_WIDTH = 8;
const MOST_ARROWS = 8;

export function show(root, data) {
  const { blocks, meanRemoved } = data;
  const count = data.code.length;
  const drawing = new Drawing(
    "Two levels of the pyramid, and the samples that one range copies",
    270,
  );
  const block = new Slider(
    "range length",
    { max: blocks.length - 1, text: (k) => blocks[k] },
    draw,
  );
  const table = new CodeTable(data.code, (number) => choose(number));
  const undo = button("Undo edits", () => {
    table.code = data.code;
    draw();
  });
  const words = caption();
  root.append(drawing.element, controls(new Player(block), block, undo), table.element, words);

  let chosen = 0;

  function choose(number) {
    chosen = clamp(number, 0, count - 1);
    draw();
  }

  function draw() {
    table.highlight(chosen);
    if (table.complaint) {
      words.textContent = table.complaint;
      return;
    }
    const { code } = table;
    const length = blocks[block.value];
    const levels = pyramid(code, Math.max(...blocks), meanRemoved);
    if (!levels) {
      drawing.draw(() => []);
      words.textContent = "This code does not converge: its scales are too large.";
      return;
    }
    const [coarse, fine] = levels.slice(Math.log2(length) - 1);
    const finest = levels.at(-1);
    const { domain, scale, offset } = code[chosen];
    const copy = { source: (domain * length) / 2, target: chosen * length, length };
    drawing.draw((size) => levelMarks([coarse.values, fine.values, finest.values], copy, size));

    const repeats = finest.width / fine.width;
    const gap = distance(
      finest,
      finest.map((_, k) => fine.values[Math.floor(k / repeats)]),
      "max",
    );
    const blue = meanRemoved ? "(a blue one − the domain's mean)" : "a blue one";
    words.textContent =
      `Range ${chosen} copies domain ${domain}: each orange sample is ${brief(scale)} × ${blue} ` +
      `${offset < 0 ? "−" : "+"} ${brief(Math.abs(offset))}. ` +
      `This level is within ${fixed(gap, 2)} of the finest one, which is the thin curve.`;
  }

  pointable(drawing, {
    hint: "Choose a range",
    point: ({ x }) => choose(Math.floor((count * (x - LEFT)) / (drawing.width - LEFT))),
    nudge: ({ down, across }) => choose(chosen + Math.sign(down + across)),
  });
  draw();
}

/** The coarser level above the finer, with arrows from the samples of a domain to its range's. */
function* levelMarks([coarse, fine, finest], { source, target, length }, { height, width }) {
  const low = finest.reduce((least, value) => Math.min(least, value), 0);
  const high = finest.reduce((most, value) => Math.max(most, value), low + 1e-6);
  const tall = (height - BETWEEN_LEVELS) / 2;
  const across = (place, level) => LEFT + ((width - LEFT) * place) / level.length;
  const down = (value, top) => top + (tall * (high - value)) / (high - low);
  const lowerTop = height - tall;

  const levels = [
    { level: coarse, top: 0, first: source, colour: DOMAIN_COLOUR },
    { level: fine, top: lowerTop, first: target, colour: RANGE_COLOUR },
  ];
  for (const { level, top, first, colour } of levels) {
    yield text(`${fixed(level.length)} samples`, -(top + tall / 2), 8, {
      transform: "rotate(-90)",
    });
    const steps = (start, stop) => {
      const tops = Array.from(level.slice(start, stop), (value, k) =>
        [k, k + 1].map((edge) => [across(start + edge, level), down(value, top)]),
      );
      return [
        [across(start, level), down(0, top)],
        ...tops.flat(),
        [across(stop, level), down(0, top)],
      ];
    };
    yield line(steps(0, level.length), "none", { fill: "#8884" });
    yield line(steps(first, first + length), "none", { fill: colour });
    const fits = (value) => LETTER_WIDTH * brief(value).length < across(1, level) - LEFT;
    if (!level.every(fits)) continue;
    for (const [place, value] of level.entries()) {
      const bar = { left: across(place, level), width: across(1, level) - LEFT };
      const span = {
        top: down(Math.max(value, 0), top),
        height: Math.abs(down(value, top) - down(0, top)),
      };
      yield rectangle({ ...bar, ...span }, "none", { stroke: "#8888" });
      const isColoured = place >= first && place < first + length && span.height > 16 && value > 0;
      const baseline = Math.max(down(0, top) - 9, top + 8);
      yield text(brief(value), across(place + 0.5, level), baseline, {
        fill: isColoured ? "#000" : undefined,
      });
    }
  }
  const curve = Array.from(finest, (value, k) => [across(k + 0.5, finest), down(value, lowerTop)]);
  yield line(curve, "currentColor", { "stroke-width": 0.7 });

  const every = Math.max(1, length / MOST_ARROWS);
  for (let k = Math.floor(every / 2); k < length; k += every) {
    const from = [across(source + k + 0.5, coarse), down(Math.min(coarse[source + k], 0), 0)];
    const to = [across(target + k + 0.5, fine), down(Math.max(fine[target + k], 0), lowerTop)];
    yield arrowLine(from, to, VERMILION, { "stroke-width": 1.5 });
  }
}
