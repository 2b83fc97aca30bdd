// Every square that a quadtree could use, and the pool of domains for each size.
//
// A level is the squares of one size, and level 0 the largest. Squares are numbered from the
// largest size down, row by row, which is the order in which a file lists its leaves.

import { roundUp } from "./padding.js";

/** The sides of the ranges, level by level. */
export const SIZES = [64, 32, 16, 8, 4];
export const SMALLEST = SIZES.at(-1);

/** The pixels between one domain's corner and the next. */
export const DOMAIN_STEP = 8;

/** The full quadtree over a plane. Squares that overhang the plane are cropped to it. */
export class Tree {
  constructor(height, width) {
    this.height = roundUp(height, SMALLEST);
    this.width = roundUp(width, SMALLEST);
    this.pools = SIZES.map((size) => new DomainPool(this.height, this.width, size));
    this.squares = [];
    this.levels = [];
    for (const size of SIZES) this.#addLevel(size);
  }

  /**
   * The squares that are left whole when we split from the top down, in the order of their
   * numbers. `isSplit` is asked in that order about each square reached, unless it is a smallest.
   */
  descend(isSplit) {
    const whole = [];
    const wasSplit = new Uint8Array(this.squares.length);
    for (const square of this.squares) {
      const isReached = square.parent === null || wasSplit[square.parent.number];
      if (!isReached) continue;
      if (square.size > SMALLEST && isSplit(square)) wasSplit[square.number] = 1;
      else whole.push(square);
    }
    return whole;
  }

  #addLevel(size) {
    const level = this.levels.length;
    const squares = [];
    for (let top = 0; top < this.height; top += size) {
      for (let left = 0; left < this.width; left += size) {
        const number = this.squares.length;
        const height = Math.min(size, this.height - top);
        const width = Math.min(size, this.width - left);
        const parent = level === 0 ? null : this.#squareAt(level - 1, top, left);
        const square = { number, level, size, top, left, height, width, parent, quadrants: [] };
        parent?.quadrants.push(square);
        squares.push(square);
        this.squares.push(square);
      }
    }
    this.levels.push(squares);
  }

  #squareAt(level, top, left) {
    const size = SIZES[level];
    const columns = Math.ceil(this.width / size);
    return this.levels[level][Math.floor(top / size) * columns + Math.floor(left / size)];
  }
}

/** The squares of side 2 × `size` inside a plane whose corners lie on a grid, row by row. */
class DomainPool {
  constructor(height, width, size) {
    const countAlong = (side) => Math.max(0, Math.floor((side - 2 * size) / DOMAIN_STEP) + 1);
    this.size = size;
    this.columns = countAlong(width);
    this.count = countAlong(height) * this.columns;
  }

  /** The corner of the domain with this number. */
  corner(domain) {
    const row = Math.floor(domain / this.columns);
    const column = domain % this.columns;
    return { top: DOMAIN_STEP * row, left: DOMAIN_STEP * column };
  }
}
