// The zoom theorem for a signal, whose code the reader can edit.

import { clamp, distance } from "../engine/plane.js";
import { pyramid } from "../engine/signals.js";
import { ListSlider, Player, button } from "../parts/controls.js";
import { Drawing } from "../parts/drawing.js";
import { caption, controls } from "../parts/elements.js";
import { brief, fixed, plusOrMinus } from "../parts/numbers.js";
import { pointable } from "../parts/pointing.js";
import { CodeTable } from "./zoom_signal/code_table.js";
import { LEFT, levelMarks } from "./zoom_signal/drawing.js";

export function show(root, data) {
  const { blocks, meanRemoved } = data;
  const count = data.code.length;
  const drawing = new Drawing("Two levels of the pyramid, and what one range copies", 270);
  const block = new ListSlider("range length", blocks, 0, draw);
  const table = new CodeTable(data.code, { onChoose: choose, onEdit: takeCode });
  const undo = button("Undo edits", () => {
    table.code = data.code;
    takeCode();
  });
  const words = caption();
  root.append(drawing.element, controls(new Player(block), block, undo), table.element, words);

  let chosen = 0;
  let levels; // null, if the table holds no code that converges

  function takeCode() {
    levels = table.complaint ? null : pyramid(table.code, Math.max(...blocks), meanRemoved);
    draw();
  }

  function choose(number) {
    chosen = clamp(number, 0, count - 1);
    draw();
  }

  function draw() {
    table.highlight(chosen);
    if (table.complaint) {
      words.textContent = table.complaint; // the drawing stays, since a number may be half typed
      return;
    }
    if (!levels) {
      drawing.draw(() => []);
      words.textContent = "This code does not converge: its scales are too large.";
      return;
    }
    const length = block.chosen;
    const [coarse, fine] = levels.slice(Math.log2(length) - 1);
    const finest = levels.at(-1);
    const { domain, scale, offset } = table.code[chosen];
    const samples = { coarse: coarse.values, fine: fine.values, finest: finest.values };
    const copy = { source: (domain * length) / 2, target: chosen * length, length };
    drawing.draw((size) => levelMarks(samples, copy, size));

    const repeated = finest.map((_, k) => fine.values[Math.floor((k * fine.width) / finest.width)]);
    const gap = fixed(distance(finest, repeated, "max"), 2);
    const blue = meanRemoved ? "(a blue one − the domain's mean)" : "a blue one";
    words.textContent =
      `Range ${chosen} copies domain ${domain}: ` +
      `each orange sample is ${brief(scale)} × ${blue} ${plusOrMinus(offset)}. ` +
      `This level is within ${gap} of the finest one, which is the thin curve.`;
  }

  pointable(drawing, {
    hint: "Choose a range",
    gesture: "hover",
    point: ({ x }) => choose(Math.floor((count * (x - LEFT)) / (drawing.width - LEFT))),
    nudge: ({ down, across }) => choose(chosen + Math.sign(down + across)),
  });
  takeCode();
}
