// An arithmetic coder's interval, narrowing symbol by symbol.

import { cellWithin, codeword, decimal, intervals, settledBits } from "../engine/intervals.js";
import { Bars } from "../parts/chart.js";
import { BLUE, GREEN, PINK, VERMILION } from "../parts/colours.js";
import { Player, Slider, button } from "../parts/controls.js";
import { Drawing, line, rectangle, text } from "../parts/drawing.js";
import { caption, controls, html } from "../parts/elements.js";
import { brief, counted, fixed } from "../parts/numbers.js";

const ROWS = 5; // the latest intervals are shown, each stretched to the full width
const PITCH = 54;
const BAR = 20;
const FIRST_TOP = 16;
const HEIGHT = FIRST_TOP + (ROWS - 1) * PITCH + BAR + 4;

export function show(root, data) {
  const drawing = new Drawing("Each interval, stretched and divided", HEIGHT);
  const bars = new Bars("bits for the symbols so far");
  const box = html("input", {
    type: "text",
    value: data.message,
    maxlength: data.longest,
    autocapitalize: "off",
    spellcheck: false,
  });
  const counts = { max: data.message.length, value: Math.min(2, data.message.length) };
  const step = new Slider("symbols coded", counts, draw);
  const shares = { min: 1, max: 99, value: data.percent, text: (value) => fixed(value / 100, 2) };
  const percent = new Slider("probability of a", shares, draw);
  const words = caption();
  const write = (message) => {
    box.value = message.slice(0, data.longest);
    takeMessage();
  };
  root.append(
    drawing.element,
    bars.element,
    controls(new Player(step, { milliseconds: 1000 }), step),
    controls(percent),
    controls(
      html("label", { class: "fb-choice" }, "message", box),
      button("Add a", () => write(`${box.value}a`)),
      button("Add b", () => write(`${box.value}b`)),
      button("Remove one", () => write(box.value.slice(0, -1))),
    ),
    words,
  );

  function takeMessage() {
    step.max = box.value.length;
    step.value = box.value.length;
    draw();
  }

  function draw() {
    const stranger = box.value.match(/[^ab]/u);
    if (stranger) {
      words.textContent = `The message may hold only a and b, and not “${stranger[0]}”.`;
      return;
    }
    const message = box.value.slice(0, step.value);
    const all = intervals(message, percent.value);
    const last = all.at(-1);
    const sent = codeword(last);
    drawing.draw((size) => rowMarks(all, message, percent.value / 100, sent, size));

    const width = Number(last.width) / Number(last.whole);
    const ideal = Math.log2(1 / width);
    const bar = (name, value, colour) => ({ name, value, colour, text: brief(value) });
    const lengths = [
      bar("log₂(1 / width)", ideal, GREEN),
      bar("sent, if the message ends here", sent.length, PINK),
      bar("at one bit for each symbol", message.length, "#888"),
    ];
    bars.show(lengths, Math.max(sent.length, box.value.length));
    words.textContent = report(message, width, sent, settledBits(last));
  }

  box.addEventListener("input", takeMessage);
  draw();
}

function report(message, width, sent, settled) {
  if (message === "") return "Before any symbol, the interval runs from 0 to 1.";
  const size = width < 1e-4 ? width.toExponential(2) : brief(width, 4);
  const future = settled
    ? `Whatever follows, the bits start ${settled}.`
    : "No bit is settled yet.";
  return (
    `After ${message} the width is ${size}. The pink cell is the widest that fits inside, ` +
    `and it is named by ${counted(sent.length, "bit")}: ${sent}. ${future}`
  );
}

/** A bar for each of the latest intervals, with the cell of the bits that would be `sent`. */
function* rowMarks(all, message, shareOfA, sent, { width }) {
  const first = Math.max(0, all.length - ROWS);
  const across = (share) => 1 + share * (width - 2);
  const parts = [
    { name: "a", left: across(0), right: across(shareOfA), colour: BLUE },
    { name: "b", left: across(shareOfA), right: across(1), colour: VERMILION },
  ];
  for (const [place, interval] of all.slice(first).entries()) {
    const top = FIRST_TOP + place * PITCH;
    for (const part of parts)
      yield* partMarks(part, part.name === message[first + place], top, width);
    yield* endLabels(interval, top - 8, width);

    if (message === "") continue;
    const [left, right] = cellWithin(sent, interval).map(across);
    const cell = { top: top + BAR - 3, left, height: 6, width: Math.max(right - left, 2) };
    yield rectangle(cell, PINK);
  }
}

/** A symbol's part of a bar. The part that is kept is stretched over the whole of the next. */
function* partMarks({ name, left, right, colour }, isKept, top, width) {
  const style = { "fill-opacity": isKept ? 1 : 0.2, stroke: colour };
  yield rectangle({ top, left, height: BAR, width: right - left }, colour, style);
  const lettering = isKept ? { fill: "#fff" } : {};
  if (right - left > 10) yield text(name, (left + right) / 2, top + BAR / 2, lettering);
  if (!isKept) return;
  const upper = [left, right].map((x) => [x, top + BAR]);
  const lower = [width, 0].map((x) => [x, top + PITCH]);
  yield line([...upper, ...lower], "none", { fill: colour, "fill-opacity": 0.15 });
}

/** An interval's ends, with enough places to tell them apart, if there is room for those. */
function* endLabels({ low, width, whole }, y, room) {
  const needed = String(whole / width).length + 3;
  const places = Math.min(needed, Math.floor(room / 17) - 4);
  const more = places < needed ? "…" : "";
  yield text(decimal(low, whole, places) + more, 2, y, { "text-anchor": "start" });
  yield text(decimal(low + width, whole, places) + more, room - 2, y, { "text-anchor": "end" });
}
