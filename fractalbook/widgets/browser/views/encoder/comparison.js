// Two pictures in one frame, with a line to drag between them.

import { clamp } from "../../engine/plane.js";
import { html } from "../../parts/elements.js";
import { Picture } from "../../parts/picture.js";
import { pointable } from "../../parts/pointing.js";

const KEY_STEP = 0.02; // of the width

/** `before` is seen to the left of the line, and `after` to its right. Each is a `Picture`. */
export class Comparison {
  #line = html("div", { class: "fb-dividing-line" });
  #share = 0;

  constructor(tallest) {
    this.before = new Picture("original");
    this.after = new Picture("", { tallest });
    this.element = this.after.element;
    this.before.canvas.classList.add("fb-cover");
    this.after.surface.append(this.before.canvas, this.#line);
    pointable(this.after, {
      hint: "Move the line between the original and the decoded picture",
      gesture: "slide",
      point: ({ x }) => this.#moveLine(x / this.after.width),
      nudge: ({ across }) => this.#moveLine(this.#share + KEY_STEP * across),
    });
    this.#moveLine(0.5);
  }

  #moveLine(share) {
    this.#share = clamp(share, 0, 1);
    this.#line.style.left = `${100 * this.#share}%`;
    this.before.canvas.style.clipPath = `inset(0 ${100 * (1 - this.#share)}% 0 0)`;
  }
}
