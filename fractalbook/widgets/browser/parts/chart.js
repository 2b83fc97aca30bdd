// Charts: curves on labelled axes, and bars with their numbers beside them.

import { Drawing, dot, line, text } from "./drawing.js";
import { html } from "./elements.js";
import { brief } from "./numbers.js";

const MARGIN = { top: 8, right: 12, bottom: 36, left: 54 };
const FAINT = { opacity: 0.18 };

/** An axis { label, min, max, isLog }, laid between two places on the screen. */
class Axis {
  constructor({ label, min, max, isLog = false }, start, end) {
    this.label = label;
    this.start = start;
    this.end = end;
    this.warp = isLog ? Math.log : (value) => value;
    this.unwarp = isLog ? Math.exp : (value) => value;
    this.low = this.warp(min);
    this.span = this.warp(max) - this.low || 1;
    const most = Math.max(3, Math.abs(end - start) / 45);
    this.ticks = isLog ? roundFactors(min, max, most) : roundSteps(min, max, most);
  }

  /** Where a value falls on the screen. One that is off the axis is put at its end. */
  place(value) {
    const share = Math.min(Math.max((this.warp(value) - this.low) / this.span, 0), 1);
    return this.start + share * (this.end - this.start);
  }

  /** The value that falls at a place on the screen. */
  valueAt(place) {
    return this.unwarp(this.low + (this.span * (place - this.start)) / (this.end - this.start));
  }
}

/** At most about `most` multiples of 1, 2 or 5 times a power of ten. */
function roundSteps(min, max, most) {
  const least = (max - min || 1) / most;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  const ticks = [];
  for (let count = Math.ceil(min / step); count <= max / step + 1e-9; count++) {
    ticks.push(count * step);
  }
  return ticks;
}

/** Powers of ten, with their doubles and fives if there is room. */
function roundFactors(min, max, most) {
  const decades = Math.log10(max / min);
  const factors = 3 * decades <= most + 2 ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = Math.floor(Math.log10(min)); 10 ** power <= max; power++) {
    ticks.push(...factors.map((factor) => factor * 10 ** power));
  }
  return ticks.filter((tick) => tick >= min && tick <= max);
}

export class Chart extends Drawing {
  /** Draw two axes, and what `paint` returns. It may use `curve`, `point`, and the axes x and y. */
  plot(xAxis, yAxis, paint) {
    this.draw(({ height, width }) => {
      this.x = new Axis(xAxis, MARGIN.left, width - MARGIN.right);
      this.y = new Axis(yAxis, height - MARGIN.bottom, MARGIN.top);
      return [...this.#axes(), ...paint(this)];
    });
  }

  /** A line through values, each [x, y]. */
  curve(values, colour, style = {}) {
    const points = values.map(([x, y]) => [this.x.place(x), this.y.place(y)]);
    return line(points, colour, { "stroke-width": 2, ...style });
  }

  point(x, y, radius, colour, style = {}) {
    return dot(this.x.place(x), this.y.place(y), radius, colour, style);
  }

  *#axes() {
    const { x, y } = this;
    for (const tick of x.ticks) {
      const ends = [y.start, y.end].map((end) => [x.place(tick), end]);
      yield line(ends, "currentColor", FAINT);
      yield text(brief(tick), x.place(tick), y.start + 10);
    }
    for (const tick of y.ticks) {
      const ends = [x.start, x.end].map((end) => [end, y.place(tick)]);
      yield line(ends, "currentColor", FAINT);
      yield text(brief(tick), x.start - 4, y.place(tick), { "text-anchor": "end" });
    }
    yield text(x.label, (x.start + x.end) / 2, y.start + 27);
    yield text(y.label, -(y.start + y.end) / 2, 8, { transform: "rotate(-90)" });
  }
}

/** Level bars, each between its name and its number. */
export class Bars {
  constructor(title) {
    this.rows = html("div", { class: "fb-bars" });
    this.heading = html("div", { class: "fb-title" }, title);
    this.element = html("div", { class: "fb-panel" }, this.heading, this.rows);
  }

  /** Each bar is { name, value, text, colour }. One of value `longest` fills the width. */
  show(bars, longest = Math.max(...bars.map((bar) => bar.value))) {
    const cells = bars.flatMap((bar) => {
      const length = html("span", { class: "fb-bar" });
      length.style.width = `${100 * Math.min(Math.max(bar.value / longest || 0, 0), 1)}%`;
      length.style.background = bar.colour;
      return [html("span", {}, bar.name), length, html("span", {}, bar.text)];
    });
    this.rows.replaceChildren(...cells);
  }
}
