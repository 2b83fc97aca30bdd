// A map is shown by what it does to a frame round the attractor. The frame is { x, y, halfWidth,
// halfHeight }, and three of its points fix the map: its centre, and the middles of two sides.

import { image } from "../../engine/sets.js";

export const HANDLES = ["centre", "top", "side"];

function inFrame({ x, y, halfWidth, halfHeight }, [right, up]) {
  return { x: x + right * halfWidth, y: y + up * halfHeight };
}

export function handlesOf(map, frame) {
  const places = [
    [0, 0],
    [0, 1],
    [1, 0],
  ];
  return places.map((place) => image(map, inFrame(frame, place)));
}

export function cornersOf(map, frame) {
  const places = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ];
  return places.map((place) => image(map, inFrame(frame, place)));
}

/** The centre carries the whole copy with it. The other two each set a column of the matrix. */
export function withHandleAt(map, frame, handle, target) {
  const [oldCentre] = handlesOf(map, frame);
  const centre = HANDLES[handle] === "centre" ? target : oldCentre;
  const moved = { ...map, e: 0, f: 0 };
  if (HANDLES[handle] === "top") {
    moved.b = (target.x - centre.x) / frame.halfHeight;
    moved.d = (target.y - centre.y) / frame.halfHeight;
  } else if (HANDLES[handle] === "side") {
    moved.a = (target.x - centre.x) / frame.halfWidth;
    moved.c = (target.y - centre.y) / frame.halfWidth;
  }
  const unshifted = image(moved, frame);
  return { ...moved, e: centre.x - unshifted.x, f: centre.y - unshifted.y };
}
