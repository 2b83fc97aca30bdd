// A picture with a title under it and marks over it. Marks are measured in the picture's pixels.

import { html, svg } from "./elements.js";

/** A wider picture may be shown reduced, and as blocks would then lose thin lines. */
export const WIDEST_BLOCKY = 340;
const TALLEST = 370; // on the screen, so that the controls stay in sight

export class Picture {
  /** `tallest` is the most height that it may take on the screen. */
  constructor(title, { tallest = TALLEST } = {}) {
    this.tallest = tallest;
    this.canvas = html("canvas", { role: "img" });
    this.overlay = svg("svg", { "aria-hidden": true });
    this.surface = html("div", { class: "fb-picture" }, this.canvas, this.overlay);
    this.heading = html("div", { class: "fb-title" });
    this.element = html("div", { class: "fb-panel" }, this.surface, this.heading);
    this.title = title;
  }

  set title(title) {
    this.heading.textContent = title;
    this.canvas.setAttribute("aria-label", title);
  }

  get height() {
    return this.canvas.height;
  }

  get width() {
    return this.canvas.width;
  }

  /** Show { height, width, values }, with one, three or four values from 0 to 255 for a pixel. */
  show(image) {
    const { height, width } = image;
    if (height !== this.height) this.canvas.height = height;
    if (width !== this.width) this.canvas.width = width;
    this.canvas.getContext("2d").putImageData(toImageData(image), 0, 0);
    this.canvas.classList.toggle("fb-pixels", width <= WIDEST_BLOCKY);
    this.overlay.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.surface.style.maxWidth = `${(this.tallest * width) / height}px`;
  }

  /** Put these marks in the place of the last ones. */
  mark(...marks) {
    this.overlay.replaceChildren(...marks);
  }
}

/** An image, as `Picture.show` takes one, in the form that a canvas has. */
export function toImageData({ height, width, values }) {
  const channels = values.length / (height * width);
  const nextChannel = channels === 1 ? 0 : 1;
  const image = new ImageData(width, height);
  const rgba = image.data; // which rounds and clips whatever is put in it
  for (let pixel = 0; pixel < height * width; pixel++) {
    rgba[4 * pixel] = values[channels * pixel];
    rgba[4 * pixel + 1] = values[channels * pixel + nextChannel];
    rgba[4 * pixel + 2] = values[channels * pixel + 2 * nextChannel];
    rgba[4 * pixel + 3] = 255;
  }
  return image;
}

export const ERROR_GAIN = 4;

/** White where two planes agree, and darker the more they differ. */
export function errorMap(first, second) {
  return first.map((value, index) => 255 - ERROR_GAIN * Math.abs(value - second.values[index]));
}

/** A picture as the address of a PNG file, for use inside a drawing. */
export function addressOf(image) {
  const canvas = html("canvas", { height: image.height, width: image.width });
  canvas.getContext("2d").putImageData(toImageData(image), 0, 0);
  return canvas.toDataURL();
}
