// A subtree map's decoding, stopped at any level. Level 0 is one finer than the original has.

import { squareAt } from "../../engine/subtree_map.js";
import { bands } from "../../engine/wavelets.js";

export const INVENTED_LEVEL = 0;
const MID_GREY = 128;

export class Stages {
  #stages; // of the coefficients, from the stored ones on
  #doubled = null; // the map for twice the size and its fixed point, once they have been needed
  #pictures = new Map();

  constructor(map) {
    this.map = map;
    this.#stages = map.stages();
  }

  get converges() {
    return this.#stages !== null;
  }

  /** The picture when the levels down to `filled` are in place. At level 0 it is twice as large. */
  picture(filled) {
    if (!this.#pictures.has(filled)) {
      const { map, coefficients } = this.#stage(filled);
      const picture = map.picture(coefficients).map((grey) => grey + MID_GREY);
      this.#pictures.set(filled, picture.toPixels());
    }
    return this.#pictures.get(filled);
  }

  /** One level of a square's subtree, as three bands, at that stage. */
  rangeAt(square, level, filled) {
    const cut = (band) => band.cut(squareAt(square, level));
    if (level !== INVENTED_LEVEL) return bands(this.#ownCoefficients(filled), level).map(cut);
    // This is level 1 of the doubled map, whose coefficients are all twice as large.
    const finest = bands(this.#stage(INVENTED_LEVEL).coefficients, 1);
    return finest.map((band) => cut(band).map((value) => value / 2));
  }

  /** The same for a term's domain. */
  domainAt(term, level, filled) {
    return this.map.domainAt(this.#ownCoefficients(filled), term, level);
  }

  /** Going on to level 0 changes none of the picture's own levels. */
  #ownCoefficients(filled) {
    return this.#stages[this.map.levels - Math.max(filled, 1)];
  }

  #stage(filled) {
    if (filled !== INVENTED_LEVEL)
      return { map: this.map, coefficients: this.#ownCoefficients(filled) };
    if (!this.#doubled) {
      const map = this.map.doubled();
      this.#doubled = { map, coefficients: map.stages().at(-1) };
    }
    return this.#doubled;
  }
}

/** The rows that `subtreeMarks` draws for a square, and for the term that fills it if any does. */
export function subtreeRows(stages, square, term, filled) {
  const finest = filled === INVENTED_LEVEL ? INVENTED_LEVEL : 1;
  const rows = new Map(); // by level, the coarsest first
  const rowAt = (level) => rows.get(level) ?? rows.set(level, { level }).get(level);

  for (let level = square.root; level >= finest; level--) {
    // A level of the range shares its scale of colour with the level that it is copied from.
    const source = term
      ? stages.domainAt(term, level + 1, finest)
      : stages.rangeAt(square, level, finest);
    const largest = largestIn(source);
    if (term) {
      const squares = stages.domainAt(term, level + 1, filled);
      rowAt(level + 1).domain = { squares, largest, isFilled: level + 1 >= filled };
    }
    const squares = stages.rangeAt(square, level, filled);
    const isFilled = level >= filled || !term;
    rowAt(level).range = { squares, largest, isFilled, isNew: level === filled };
  }
  return [...rows.values()];
}

/** The size of the largest coefficient, but never zero. */
function largestIn(squares) {
  const values = squares.flatMap((square) => [...square.values]);
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-9);
}
