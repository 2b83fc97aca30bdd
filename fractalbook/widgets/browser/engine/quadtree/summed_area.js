// Summed-area tables, which give the total over any rectangle of a plane from four entries.

/** At each corner of a pixel: the sum of the values above and left of it, and of their squares. */
export class SummedArea {
  #stride;
  #sums;
  #sumsOfSquares;

  constructor({ height, width, values }) {
    this.#stride = width + 1;
    this.#sums = new Float64Array((height + 1) * this.#stride);
    this.#sumsOfSquares = new Float64Array(this.#sums.length);
    for (let row = 0; row < height; row++) {
      let sumInRow = 0;
      let sumOfSquaresInRow = 0;
      for (let column = 0; column < width; column++) {
        const value = values[row * width + column];
        sumInRow += value;
        sumOfSquaresInRow += value * value;
        const above = row * this.#stride + column + 1;
        const below = above + this.#stride;
        this.#sums[below] = this.#sums[above] + sumInRow;
        this.#sumsOfSquares[below] = this.#sumsOfSquares[above] + sumOfSquaresInRow;
      }
    }
  }

  /** The sum of a rectangle's values. */
  sum(top, left, height, width) {
    return this.#within(this.#sums, top, left, height, width);
  }

  /** A rectangle's area, its mean, and its energy about that mean. */
  moments(top, left, height, width) {
    const area = height * width;
    const mean = this.sum(top, left, height, width) / area;
    // Σ (x − mean)² = Σ x² − n · mean²
    const energy = this.#within(this.#sumsOfSquares, top, left, height, width) - area * mean * mean;
    return { area, mean, energy };
  }

  #within(table, top, left, height, width) {
    const upper = top * this.#stride + left;
    const lower = upper + height * this.#stride;
    return table[lower + width] - table[lower] - table[upper + width] + table[upper];
  }
}
