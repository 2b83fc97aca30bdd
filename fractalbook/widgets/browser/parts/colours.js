// Okabe and Ito's colours, as in `fractalbook.plots`. Colour-blind readers can tell them apart.

export const BLUE = "#0072B2";
export const VERMILION = "#D55E00";
export const GREEN = "#009E73";
export const PINK = "#CC79A7";
export const ORANGE = "#E69F00";
export const SKY = "#56B4E9";
export const YELLOW = "#F0E442";

export const RANGE_COLOUR = ORANGE;
export const DOMAIN_COLOUR = SKY;

/** The red, green and blue of a colour that is written as "#rrggbb". */
export function channelsOf(colour) {
  return [1, 3, 5].map((start) => Number.parseInt(colour.slice(start, start + 2), 16));
}
