// A drawing in SVG that is made again for whatever width it gets, so its lettering never shrinks.

import { html, svg } from "./elements.js";

const USUAL_WIDTH = 360; // until it has been laid out
const BARB = 8;

export class Drawing {
  #paint = () => [];

  /** `description` is for screen readers. `height` is in pixels, or a function of the width. */
  constructor(description, height) {
    this.heightFor = typeof height === "function" ? height : () => height;
    this.width = USUAL_WIDTH;
    this.sheet = svg("svg", { role: "img", "aria-label": description });
    this.surface = html("div", { class: "fb-drawing" }, this.sheet);
    this.element = html("div", { class: "fb-panel" }, this.surface);

    // Drawing may change the height, which must not happen while sizes are being reported.
    new ResizeObserver(() => requestAnimationFrame(() => this.#redraw())).observe(this.surface);
  }

  /** `paint` is given { height, width }, and returns the SVG elements to show. */
  draw(paint) {
    this.#paint = paint;
    this.#redraw();
  }

  #redraw() {
    this.width = this.surface.clientWidth || this.width;
    this.height = this.heightFor(this.width);
    this.sheet.style.height = `${this.height}px`;
    this.sheet.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    this.sheet.replaceChildren(...this.#paint({ height: this.height, width: this.width }));
  }
}

/** Words centred on a point. `style` holds SVG attributes, such as "text-anchor". */
export function text(words, x, y, style = {}) {
  return svg("text", { x, y, "text-anchor": "middle", ...style }, words);
}

/** A line through some points, each [x, y]. */
export function line(points, colour = "currentColor", style = {}) {
  return svg("polyline", { points: points.join(" "), fill: "none", stroke: colour, ...style });
}

export function rectangle({ top, left, height, width }, colour, style = {}) {
  return svg("rect", { x: left, y: top, height, width, fill: colour, ...style });
}

export function dot(x, y, radius, colour, style = {}) {
  return svg("circle", { cx: x, cy: y, r: radius, fill: colour, ...style });
}

/** A straight arrow between two points, each [x, y]. */
export function arrowLine([fromX, fromY], [x, y], colour, style = {}) {
  const back = Math.atan2(fromY - y, fromX - x);
  const barb = (turn) => [x + BARB * Math.cos(back + turn), y + BARB * Math.sin(back + turn)];
  const points = [[fromX, fromY], [x, y], barb(0.45), [x, y], barb(-0.45)];
  return line(points, colour, { "stroke-linejoin": "round", ...style });
}
