// The collage theorem's three numbers, as bars for one code and as curves for several.
//
// A code's `errors` are { collageError, trueError, bound }. One that does not exist is null.

import { BLUE, GREEN, VERMILION } from "../../parts/colours.js";
import { fixed } from "../../parts/numbers.js";

const SERIES = [
  { field: "collageError", name: "collage error", colour: BLUE, dashes: "5 3" },
  { field: "trueError", name: "true error", colour: VERMILION },
  { field: "bound", name: "bound", colour: GREEN },
];
const HEADROOM = 1.3;

export function drawBars(bars, errors) {
  const barOf = ({ field, name, colour }) => {
    const value = errors[field];
    return { name, colour, value: value ?? 0, text: value === null ? "none" : fixed(value, 1) };
  };
  bars.show(SERIES.map(barOf));
}

/** The curves join the encoder's own codes. The large dots are the `current` one, as edited. */
export function drawCurves(chart, codes, current) {
  const values = [...codes, current].flatMap((code) => SERIES.map(({ field }) => code[field]));
  const positive = values.filter((value) => value > 0);
  if (positive.length === 0) positive.push(1); // an exact code has no error to chart
  const min = Math.min(...positive) / HEADROOM;
  const max = Math.max(...positive) * HEADROOM;
  const scales = { min: codes[0].maxScale, max: codes.at(-1).maxScale };

  function* marks() {
    for (const { field, colour, dashes } of SERIES) {
      const having = codes.filter((code) => code[field] !== null);
      const points = having.map((code) => [code.maxScale, code[field]]);
      yield chart.curve(points, colour, { "stroke-dasharray": dashes });
      for (const [x, y] of points) yield chart.point(x, y, 2, colour);
      if (current[field] !== null) yield chart.point(current.maxScale, current[field], 5, colour);
    }
  }

  const xAxis = { label: "largest scale", ...scales, isLog: true };
  chart.plot(xAxis, { label: "grey levels", min, max, isLog: true }, marks);
}
