// A picture from only its largest wavelet coefficients.

import { psnr } from "../engine/plane.js";
import { bandPlace, dwt, idwt } from "../engine/wavelets.js";
import { Chart } from "../parts/chart.js";
import { BLUE, GREEN, PINK, SKY, VERMILION } from "../parts/colours.js";
import { Buttons, Player, Slider } from "../parts/controls.js";
import { text } from "../parts/drawing.js";
import { caption, controls, row, svg } from "../parts/elements.js";
import { brief, fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";

const COLOURS = [BLUE, GREEN, PINK];
const DASHES = [undefined, "6 3", "2 3"];
const BEST_QUALITY = 60; // the top of the chart

export function show(root, { picture, shape, wavelets, levels, percents, curves, opening }) {
  const size = { tallest: 275 };
  const places = new Picture("the coefficients that are kept", size);
  const result = new Picture("the picture that they make", size);
  const chart = new Chart("PSNR against the share of the coefficients that is kept", 150);
  const along = { max: percents.length - 1, value: opening, text: (k) => `${percents[k]}%` };
  const share = new Slider("kept", along, draw);
  const wavelet = new Buttons("wavelet", wavelets, 0, draw);
  wavelet.element.hidden = wavelets.length < 2;
  const words = caption();
  root.append(
    row(places, result),
    chart.element,
    controls(new Player(share), share, wavelet),
    words,
  );

  const original = picture.cropped(shape);
  const transforms = wavelets.map((name) => {
    const coefficients = dwt(picture, name, levels);
    return { coefficients, sizes: coefficients.values.map(Math.abs).toSorted().toReversed() };
  });

  function draw() {
    const { coefficients, sizes } = transforms[wavelet.value];
    const count = Math.ceil((sizes.length * percents[share.value]) / 100);
    const least = Math.max(sizes[count - 1], 1e-9);
    const kept = coefficients.map((value) => (Math.abs(value) >= least ? value : 0));
    const decoded = idwt(kept, wavelets[wavelet.value], levels).cropped(shape).toPixels();
    const quality = psnr(original, decoded);
    places.show(kept.map((value) => (value === 0 ? 255 : 0)));
    result.show(decoded);

    const xAxis = {
      label: "coefficients kept (%)",
      min: percents[0],
      max: percents.at(-1),
      isLog: true,
    };
    const all = curves.flat();
    const yAxis = {
      label: "PSNR (dB)",
      min: Math.min(...all) - 1,
      max: Math.min(Math.max(...all), BEST_QUALITY) + 1,
    };
    chart.plot(xAxis, yAxis, ({ x, y }) => [
      ...curves.flatMap((curve, k) => [
        chart.curve(
          curve.map((each, place) => [percents[place], each]),
          COLOURS[k % 3],
          { "stroke-dasharray": DASHES[k % 3] },
        ),
        text(wavelets[k], x.start + 8 + 62 * k, y.end + 10, {
          "text-anchor": "start",
          fill: COLOURS[k % 3],
          "font-weight": "bold",
        }),
      ]),
      chart.point(percents[share.value], quality, 5, VERMILION),
    ]);
    words.textContent =
      `${fixed(kept.values.filter(Boolean).length)} of ${fixed(sizes.length)} coefficients are kept: ` +
      `those of size ${brief(least)} or more. They hold ${fixed((100 * energy(kept)) / (energy(coefficients) || 1), 2)}% ` +
      `of the energy. PSNR ${fixed(quality, 1)} dB.`;
  }

  draw();
  places.mark(bandLines(picture, levels));
}

function energy({ values }) {
  return values.reduce((total, value) => total + value * value, 0);
}

/** The cross that parts each level's bands from each other and from the coarser levels. */
function bandLines(picture, levels) {
  let d = "";
  for (let level = 1; level <= levels; level++) {
    const { height, width } = bandPlace(picture, level, 0);
    d += `M0 ${height}h${2 * width}M${width} 0v${2 * height}`;
  }
  return svg("path", { d, stroke: SKY, "stroke-width": 1 });
}
