// Quality against rate. Only some stages of the merging have been written as files, so any other is
// put on the line between two that have. A file is { ranges, bytes, bpp, quality }, fewest first.

import { clamp } from "../../engine/plane.js";
import { BLUE, VERMILION } from "../../parts/colours.js";
import { fixed } from "../../parts/numbers.js";

/** The files on each side of a value of one field; or the same one twice, at a file or an end. */
function neighbours(files, field, value) {
  const below = files.findLast((file) => file[field] <= value) ?? files[0];
  const above = files.find((file) => file[field] >= value) ?? files.at(-1);
  return [below, above];
}

/** The field `wanted`, at the place on the curve where the field `known` has a value. */
export function interpolated(files, known, value, wanted) {
  const [below, above] = neighbours(files, known, value);
  const share = clamp((value - below[known]) / (above[known] - below[known] || 1), 0, 1);
  return below[wanted] + share * (above[wanted] - below[wanted]);
}

export function aboutFile(files, ranges) {
  const [below, above] = neighbours(files, "ranges", ranges);
  if (below === above) return `The file has ${fixed(below.bytes)} bytes.`;
  return `The nearest dots are files of ${fixed(below.bytes)} and ${fixed(above.bytes)} bytes.`;
}

export function drawCurve(chart, files, ranges) {
  const points = files.map(({ bpp, quality }) => [bpp, quality]);
  const span = (field) => {
    const values = files.map((file) => file[field]);
    return { min: Math.min(...values), max: Math.max(...values) };
  };
  const xAxis = { label: "rate (bits per pixel)", ...span("bpp"), isLog: true };
  const yAxis = { label: "PSNR (dB)", ...span("quality") };
  const here = ["bpp", "quality"].map((field) => interpolated(files, "ranges", ranges, field));
  chart.plot(xAxis, yAxis, () => [
    chart.curve(points, BLUE),
    ...points.map(([bpp, quality]) => chart.point(bpp, quality, 2.2, BLUE)),
    chart.point(...here, 6, VERMILION),
  ]);
}
