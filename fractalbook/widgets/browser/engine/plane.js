// A grey picture, or a grid of coefficients: what the Python keeps in a NumPy array.
//
// A rectangle, here and in every other module, is { top, left, height, width }.

export class Plane {
  /** `values` lists the samples row by row. */
  constructor(height, width, values = new Float64Array(height * width)) {
    this.height = height;
    this.width = width;
    this.values = values;
  }

  /** The plane whose sample at row y and column x is `sampleAt(y, x)`. */
  static of(height, width, sampleAt) {
    const plane = new Plane(height, width);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        plane.values[y * width + x] = sampleAt(y, x);
      }
    }
    return plane;
  }

  static filled(height, width, value) {
    return new Plane(height, width, new Float64Array(height * width).fill(value));
  }

  at(y, x) {
    return this.values[y * this.width + x];
  }

  /** Whether a point lies inside. */
  holds({ y, x }) {
    return y >= 0 && y < this.height && x >= 0 && x < this.width;
  }

  /** As `at`, for a place that may lie past a border, and then comes in at the other side. */
  wrapped(y, x) {
    return this.at(modulo(y, this.height), modulo(x, this.width));
  }

  /** A new plane of `change(value, index)` for every sample. */
  map(change) {
    const result = new Plane(this.height, this.width);
    for (let index = 0; index < this.values.length; index++) {
      result.values[index] = change(this.values[index], index);
    }
    return result;
  }

  copy() {
    return new Plane(this.height, this.width, Float64Array.from(this.values));
  }

  /** A copy of a rectangle, which wraps round the borders. */
  cut({ top, left, height, width }) {
    return Plane.of(height, width, (y, x) => this.wrapped(top + y, left + x));
  }

  /** Write a block into the plane at a corner, wrapping round the borders. */
  paste(block, { top, left }) {
    for (let y = 0; y < block.height; y++) {
      const row = modulo(top + y, this.height) * this.width;
      for (let x = 0; x < block.width; x++) {
        this.values[row + modulo(left + x, this.width)] = block.at(y, x);
      }
    }
  }

  /** The top left of the plane. This takes off the padding that a coder added. */
  cropped({ height, width }) {
    return Plane.of(height, width, (y, x) => this.at(y, x));
  }

  /** The means of 2 × 2 samples (Jacquin, eq. 11). */
  shrunk() {
    return Plane.of(this.height >> 1, this.width >> 1, (y, x) => {
      const upper = this.at(2 * y, 2 * x) + this.at(2 * y, 2 * x + 1);
      const lower = this.at(2 * y + 1, 2 * x) + this.at(2 * y + 1, 2 * x + 1);
      return (upper + lower) / 4;
    });
  }

  mean() {
    let total = 0;
    for (const value of this.values) total += value;
    return total / this.values.length;
  }

  /** Whole grey levels from 0 to 255, as the last step of a decoder makes them. */
  toPixels() {
    return new Plane(this.height, this.width, Uint8ClampedArray.from(this.values));
  }
}

/** The remainder as Python has it: never negative. */
export function modulo(number, period) {
  return ((number % period) + period) % period;
}

export function clamp(number, low, high) {
  return Math.min(Math.max(number, low), high);
}

/** The root-mean-square ("rms") or the largest ("max") difference between two pictures. */
export function distance(first, second, norm = "rms") {
  let largest = 0;
  let sumOfSquares = 0;
  for (let index = 0; index < first.values.length; index++) {
    const difference = first.values[index] - second.values[index];
    largest = Math.max(largest, Math.abs(difference));
    sumOfSquares += difference * difference;
  }
  return norm === "max" ? largest : Math.sqrt(sumOfSquares / first.values.length);
}

/** The peak signal-to-noise ratio in decibels: 20 log₁₀ (255 / RMS error). */
export function psnr(original, decoded) {
  return 20 * Math.log10(255 / distance(original, decoded));
}

export function contains({ top, left, height, width }, { y, x }) {
  return y >= top && y < top + height && x >= left && x < left + width;
}

/** The same rectangle in a picture that is `zoom` times as large. */
export function scaled({ top, left, height, width }, zoom) {
  return { top: top * zoom, left: left * zoom, height: height * zoom, width: width * zoom };
}
