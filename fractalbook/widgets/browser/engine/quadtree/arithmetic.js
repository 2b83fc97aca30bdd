// The arithmetic coder of Witten, Neal and Cleary (1987), bit for bit as in `fractalbook.entropy`.
//
// A message is a number in [0, 1). Each symbol narrows an interval round that number to the
// symbol's own share of it. As soon as the interval lies in one half, the number's next bit is
// known: it is written, and that half is doubled to fill the scale again. An interval that
// straddles the middle is doubled too, and its bit stays undecided until a later one is known.
//
// The interval's ends are whole numbers below 2³², which JavaScript's bitwise operators would
// take for negative. So the arithmetic is in floats, which are exact up to 2⁵³.

const TOP = 2 ** 32 - 1;
const HALF = 2 ** 31;
const QUARTER = 2 ** 30;
const INCREMENT = 2;
const COUNT_LIMIT = 2 ** 16;

/** Counts of how often each symbol has been seen, which serve as its probability. */
export class Model {
  constructor(symbols) {
    this.counts = new Int32Array(symbols).fill(1);
    this.total = symbols;
  }

  /** The total count of the symbols that come before this one. */
  below(symbol) {
    let total = 0;
    for (let other = 0; other < symbol; other++) total += this.counts[other];
    return total;
  }

  /** Count a symbol. At the limit all counts are halved, rounding up so that none is lost. */
  learn(symbol) {
    this.counts[symbol] += INCREMENT;
    this.total += INCREMENT;
    if (this.total > COUNT_LIMIT) {
      this.counts = this.counts.map((count) => Math.ceil(count / 2));
      this.total = this.below(this.counts.length);
    }
  }
}

/** A row of bits, packed into bytes with the highest bit first. */
export class BitWriter {
  #bytes = [];
  #length = 0;

  bit(bit) {
    const place = this.#length % 8;
    if (place === 0) this.#bytes.push(0);
    this.#bytes[this.#bytes.length - 1] |= bit << (7 - place);
    this.#length += 1;
  }

  /** Write a value in a given number of bits. */
  fixed(value, width) {
    for (let place = width - 1; place >= 0; place--) this.bit((value >> place) & 1);
  }

  /** The bytes written, the last one filled up with zeros. */
  finish() {
    return new Uint8Array(this.#bytes);
  }
}

/** One run of the arithmetic coder, which goes on from the bits that a `BitWriter` has. */
export class ArithmeticEncoder {
  #writer;
  #low = 0;
  #high = TOP;
  #undecided = 0;

  constructor(writer) {
    this.#writer = writer;
  }

  /** Encode one of `size` equally likely values, in log₂(size) bits. */
  uniform(value, size) {
    this.#put(value, 1, size);
  }

  /** Encode a symbol by the model's counts, and then count it. */
  adaptive(symbol, model) {
    this.#put(model.below(symbol), model.counts[symbol], model.total);
    model.learn(symbol);
  }

  /** Write two bits that name a quarter inside the interval, whatever comes after them. */
  close() {
    this.#undecided += 1;
    this.#emit(this.#low >= QUARTER ? 1 : 0);
  }

  /** Encode the symbol that owns `count` of `total` shares, starting at share `below`. */
  #put(below, count, total) {
    // Keep the part [below, below + count) / total of the interval.
    const width = this.#high - this.#low + 1;
    this.#high = this.#low + Math.floor((width * (below + count)) / total) - 1;
    this.#low += Math.floor((width * below) / total);

    for (;;) {
      if (this.#high < HALF) {
        this.#emit(0);
        this.#double(0);
      } else if (this.#low >= HALF) {
        this.#emit(1);
        this.#double(HALF);
      } else if (this.#low >= QUARTER && this.#high < HALF + QUARTER) {
        this.#undecided += 1;
        this.#double(QUARTER);
      } else {
        return;
      }
    }
  }

  /** Stretch the half that starts at `origin` over the whole scale. */
  #double(origin) {
    this.#low = 2 * (this.#low - origin);
    this.#high = 2 * (this.#high - origin) + 1;
  }

  /** Write a bit, which settles the undecided ones after it as its opposite. */
  #emit(bit) {
    this.#writer.bit(bit);
    for (; this.#undecided > 0; this.#undecided--) this.#writer.bit(1 - bit);
  }
}
