// A picture from only its largest wavelet coefficients.

import { psnr } from "../engine/plane.js";
import { bandPlace, dwt, idwt } from "../engine/wavelets.js";
import { Chart } from "../parts/chart.js";
import { BLUE, GREEN, PINK, SKY, VERMILION } from "../parts/colours.js";
import { Buttons, ListSlider, Player } from "../parts/controls.js";
import { text } from "../parts/drawing.js";
import { caption, controls, row, svg } from "../parts/elements.js";
import { brief, fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";

const STYLES = [
  { colour: BLUE },
  { colour: GREEN, dashes: "6 3" },
  { colour: PINK, dashes: "2 3" },
];
const ROUNDING = 1e-6; // a smaller coefficient is zero, but for the transform's rounding
const BEST_QUALITY = 60; // the top of the chart

export function show(root, { picture, shape, wavelets, levels, percents, curves, opening }) {
  const size = { tallest: 275 };
  const places = new Picture("the coefficients that are kept", size);
  const result = new Picture("the picture that they make", size);
  const chart = new Chart("PSNR against the share of the coefficients that is kept", 150);
  const share = new ListSlider("kept", percents, opening, draw, (percent) => `${percent}%`);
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
    const wanted = Math.ceil((sizes.length * share.chosen) / 100);
    const least = Math.max(sizes[wanted - 1], ROUNDING);
    const kept = coefficients.map((value) => (Math.abs(value) >= least ? value : 0));
    const decoded = idwt(kept, wavelets[wavelet.value], levels).cropped(shape).toPixels();
    const quality = psnr(original, decoded);
    places.show(kept.map((value) => (value === 0 ? 255 : 0)));
    result.show(decoded);
    drawChart(quality);

    const count = kept.values.filter((value) => value !== 0).length;
    const which = least > ROUNDING ? `those of size ${brief(least)} or more` : "all but the zeros";
    const held = fixed((100 * energy(kept)) / (energy(coefficients) || 1), 2);
    words.textContent =
      `${fixed(count)} of ${fixed(sizes.length)} coefficients are kept: ${which}. ` +
      `They hold ${held}% of the energy. PSNR ${fixed(quality, 1)} dB.`;
  }

  function drawChart(quality) {
    function* marks({ x, y }) {
      for (const [number, curve] of curves.entries()) {
        const { colour, dashes } = STYLES[number % STYLES.length];
        const points = curve.map((each, place) => [percents[place], each]);
        yield chart.curve(points, colour, { "stroke-dasharray": dashes });
        const style = { "text-anchor": "start", "font-weight": "bold", fill: colour };
        yield text(wavelets[number], x.start + 8 + 62 * number, y.end + 10, style);
      }
      yield chart.point(share.chosen, quality, 5, VERMILION);
    }

    const shares = { min: percents[0], max: percents.at(-1), isLog: true };
    const max = Math.min(Math.max(...curves.flat()), BEST_QUALITY) + 1;
    const min = Math.min(...curves.flat(), max - 5);
    chart.plot(
      { label: "coefficients kept (%)", ...shares },
      { label: "PSNR (dB)", min, max },
      marks,
    );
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
