// From points of the plane to pixels, and back.

import { Plane } from "../../engine/plane.js";
import { BLUE, GREEN, ORANGE, PINK, SKY, VERMILION, channelsOf } from "../../parts/colours.js";

export const SIDE = 360; // pixels

const COLOURS = [VERMILION, GREEN, PINK, ORANGE, SKY, BLUE];

export function colourOf(mapNumber) {
  return COLOURS[mapNumber % COLOURS.length];
}

/** The square of the plane that the pictures show. In the plane, y runs upwards. */
export class View {
  constructor(centre, side) {
    this.centre = centre;
    this.pixel = side / SIDE;
  }

  pixelOf({ x, y }) {
    return {
      x: SIDE / 2 + (x - this.centre.x) / this.pixel,
      y: SIDE / 2 - (y - this.centre.y) / this.pixel,
    };
  }

  pointOf({ x, y }) {
    return {
      x: this.centre.x + (x - SIDE / 2) * this.pixel,
      y: this.centre.y - (y - SIDE / 2) * this.pixel,
    };
  }

  /** 1 at each pixel that holds a point, and 0 elsewhere. */
  mask(points) {
    const mask = new Plane(SIDE, SIDE);
    this.#forEachPixel(points, (pixel) => (mask.values[pixel] = 1));
    return mask;
  }

  /** Each point in the colour of the map that made it, or in black if none did, on white. */
  coloured(points) {
    const inks = COLOURS.map(channelsOf);
    const values = new Uint8Array(3 * SIDE * SIDE).fill(255);
    this.#forEachPixel(points, (pixel, { map }) => {
      values.set(map === undefined ? [0, 0, 0] : inks[map % inks.length], 3 * pixel);
    });
    return { height: SIDE, width: SIDE, values };
  }

  #forEachPixel(points, visit) {
    for (const point of points) {
      const { y, x } = this.pixelOf(point);
      const isInside = Math.min(y, x) >= 0 && Math.max(y, x) < SIDE;
      if (isInside) visit(Math.floor(y) * SIDE + Math.floor(x), point);
    }
  }
}
