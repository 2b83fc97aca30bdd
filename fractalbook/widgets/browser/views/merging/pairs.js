// Picking a pair of ranges, and showing what would become of it. `owners` is the grid of atoms.

import { domainOf, shrunkenDomain } from "../../engine/block_map.js";
import { Plane } from "../../engine/plane.js";
import { arrow, borders, stroke, tint } from "../../parts/marks.js";

/** The first atom of another range, going from an atom in a direction; or null at the frame. */
export function overNextBorder(owners, start, { down, across }) {
  let atom = start;
  while (owners.holds(atom)) {
    if (owners.at(atom.y, atom.x) !== owners.at(start.y, start.x)) return atom;
    atom = { y: atom.y + Math.sign(down), x: atom.x + Math.sign(across) };
  }
  return null;
}

/** The range under a spot on the grid of atoms, and the nearest other range, which touches it. */
export function nearestPair(owners, { y, x }) {
  const own = owners.at(Math.floor(y), Math.floor(x));
  let nearest = { gap: Infinity };
  for (let i = 0; i < owners.height; i++) {
    for (let j = 0; j < owners.width; j++) {
      const gap = Math.hypot(i + 0.5 - y, j + 0.5 - x);
      if (gap >= nearest.gap || owners.at(i, j) === own) continue;
      const vertical = [owners.wrapped(i - 1, j), owners.wrapped(i + 1, j)];
      const horizontal = [owners.wrapped(i, j - 1), owners.wrapped(i, j + 1)];
      if ([...vertical, ...horizontal].includes(own)) nearest = { gap, node: owners.at(i, j) };
    }
  }
  return nearest.gap < Infinity ? [own, nearest.node] : null;
}

/** A pair of ranges, and the domain that wins for their union. */
export function marksOf(
  history,
  owners,
  { pair, pieces, scale },
  { colour, domainColour, thickness },
) {
  const { picture, atom } = history;
  const marks = [];
  if (scale !== 0) {
    const covered = Plane.filled(picture.height, picture.width, 0);
    for (const domain of pieces.map(domainOf)) {
      covered.paste(Plane.filled(domain.height, domain.width, 1), domain);
    }
    const middle = pieces[pieces.length >> 1];
    marks.push(stroke(borders(covered), domainColour, thickness));
    marks.push(arrow(domainOf(middle), middle, picture.width / 40, domainColour));
  }
  const parts = owners.map((node) => pair.indexOf(node) + 1);
  return [...marks, tint(parts, atom, colour), stroke(borders(parts, atom), colour)];
}

/** The pixels of a union, and what its map makes of its domain, on white squares of one size. */
export function closeUpsOf(picture, { pieces, scale, offset }) {
  const top = Math.min(...pieces.map((piece) => piece.top));
  const left = Math.min(...pieces.map((piece) => piece.left));
  const height = Math.max(...pieces.map((piece) => piece.top + piece.height)) - top;
  const width = Math.max(...pieces.map((piece) => piece.left + piece.width)) - left;
  const side = Math.max(height, width);
  const corner = { y: top - ((side - height) >> 1), x: left - ((side - width) >> 1) };
  const wanted = Plane.filled(side, side, 255);
  const got = Plane.filled(side, side, 255);
  for (const piece of pieces) {
    const place = { top: piece.top - corner.y, left: piece.left - corner.x };
    wanted.paste(picture.cut(piece), place);
    got.paste(
      shrunkenDomain(picture, piece).map((grey) => scale * grey + offset),
      place,
    );
  }
  return [wanted, got];
}
