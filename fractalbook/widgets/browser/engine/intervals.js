// Arithmetic coding of a message of the symbols "a" and "b", in exact fractions.
//
// An interval is { low, width, whole }: three BigInts, standing for [low, low + width) / whole.

/** The interval before any symbol, and after each. `percent` is the probability of "a". */
export function intervals(message, percent) {
  const shareOfA = BigInt(percent);
  const all = [{ low: 0n, width: 1n, whole: 1n }];
  for (const symbol of message) {
    const { low, width, whole } = all.at(-1);
    const [start, share] = symbol === "a" ? [0n, shareOfA] : [shareOfA, 100n - shareOfA];
    all.push({ low: 100n * low + width * start, width: width * share, whole: 100n * whole });
  }
  return all;
}

/** The fewest binary digits whose cell lies inside an interval: the bits that are sent. */
export function codeword({ low, width, whole }) {
  for (let length = 0n; ; length++) {
    const cell = ((low << length) + whole - 1n) / whole; // the first that starts at or after `low`
    if ((cell + 1n) * whole <= (low + width) << length) return digits(cell, length);
  }
}

/** The binary digits that all numbers of an interval share. No later symbol can change them. */
export function settledBits({ low, width, whole }) {
  for (let length = 1n; ; length++) {
    const cell = (low << length) / whole;
    if ((cell + 1n) * whole < (low + width) << length) return digits(cell >> 1n, length - 1n);
  }
}

/** Where the cell of some binary digits lies in an interval, as two shares of its width. */
export function cellWithin(bits, { low, width, whole }) {
  const length = BigInt(bits.length);
  const cell = BigInt(`0b0${bits}`);
  const share = (edge) => Number(edge * whole - (low << length)) / Number(width << length);
  return [share(cell), share(cell + 1n)];
}

/** A fraction in decimal, cut short after so many places. */
export function decimal(numerator, whole, places) {
  const rest = ((numerator % whole) * 10n ** BigInt(places)) / whole;
  const fraction = String(rest).padStart(places, "0").replace(/0+$/, "");
  return fraction ? `${numerator / whole}.${fraction}` : `${numerator / whole}`;
}

function digits(number, length) {
  return length === 0n ? "" : number.toString(2).padStart(Number(length), "0");
}
