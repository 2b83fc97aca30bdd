// Numbers as the book writes them: with commas between thousands, and a true minus sign.

function typeset(number, format) {
  if (!Number.isFinite(number)) return number < 0 ? "−∞" : "∞";
  const text = Math.abs(number).toLocaleString("en-GB", format);
  const isNegative = number < 0 && /[1-9]/.test(text);
  return isNegative ? `−${text}` : text;
}

/** With just so many decimal places. */
export function fixed(number, places = 0) {
  return typeset(number, { minimumFractionDigits: places, maximumFractionDigits: places });
}

/** With at most so many significant figures. */
export function brief(number, figures = 3) {
  return typeset(number, { maximumSignificantDigits: figures });
}

/** As in "1 range" and "2,048 ranges". */
export function counted(count, noun) {
  return `${fixed(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A number as the second term of a sum, as in "+ 12" and "− 0.5". */
export function plusOrMinus(number) {
  return `${number < 0 ? "−" : "+"} ${brief(Math.abs(number))}`;
}
