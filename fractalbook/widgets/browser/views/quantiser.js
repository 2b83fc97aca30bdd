// A uniform quantiser on a picture's pixels, and its error beside the rule of Δ²/12.

import { distance } from "../engine/plane.js";
import { Chart } from "../parts/chart.js";
import { BLUE, VERMILION } from "../parts/colours.js";
import { ListSlider } from "../parts/controls.js";
import { text } from "../parts/drawing.js";
import { caption, column, controls, row, sized } from "../parts/elements.js";
import { fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";

const GREYS = Array.from({ length: 256 }, (_, grey) => grey);
const STEPS = [2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 85, 128, 181, 255];
const DASHED = { "stroke-dasharray": "5 4", "stroke-width": 1 };

export function show(root, { original, step: wanted }) {
  const steps = [...new Set([...STEPS, wanted])].toSorted((a, b) => a - b);
  const picture = new Picture("the quantised picture");
  const stairs = new Chart("The value that comes back for each input", 190);
  const qualities = new Chart("PSNR against the step, measured and by the rule", 190);
  const slider = new ListSlider("step, Δ", steps, steps.indexOf(wanted), draw);
  const words = caption();
  const shown = column(picture, controls(slider));
  root.append(row(sized(shown, 1, 280), sized(column(stairs, qualities), 1, 280)), words);

  const quantised = (step) => original.map((grey) => valueOf(grey, step));
  const errors = steps.map((step) => distance(original, quantised(step)) ** 2);
  const measured = steps.map((step, k) => [step, decibels(errors[k])]);
  const byRule = steps.map((step) => [step, decibels(step ** 2 / 12)]);

  function draw() {
    const step = slider.chosen;
    picture.show(quantised(step));

    const greys = { min: 0, max: 255 };
    stairs.plot({ label: "input", ...greys }, { label: "value", ...greys }, () => [
      stairs.curve(
        GREYS.map((grey) => [grey, grey]),
        "currentColor",
        DASHED,
      ),
      stairs.curve(
        GREYS.map((grey) => [grey, valueOf(grey, step)]),
        BLUE,
      ),
    ]);
    const stepAxis = { label: "step", min: steps[0], max: steps.at(-1), isLog: true };
    qualities.plot(stepAxis, { label: "PSNR (dB)", min: 0, max: 60 }, ({ x, y }) => [
      qualities.curve(measured, BLUE),
      qualities.curve(byRule, "currentColor", DASHED),
      qualities.point(...measured[slider.value], 5, VERMILION),
      text("dashed: by Δ²/12", x.end - 4, y.end + 10, { "text-anchor": "end" }),
    ]);

    const values = Math.round(255 / step) + 1;
    const error = errors[slider.value];
    words.textContent =
      `There are ${values} values, which take ${fixed(Math.log2(values), 1)} bits to number. ` +
      `The mean squared error is ${fixed(error, 1)}, where Δ²/12 is ${fixed(step ** 2 / 12, 1)}. ` +
      `PSNR ${fixed(decibels(error), 1)} dB.`;
  }

  draw();
}

/** The nearest multiple of the step. One that is past white is shown, and counted, as white. */
function valueOf(grey, step) {
  return Math.min(step * Math.round(grey / step), 255);
}

function decibels(meanSquaredError) {
  return 10 * Math.log10(255 ** 2 / meanSquaredError);
}
