// A block's shape in sixteen numbers, so that like shapes are near points (Saupe, 1995).
//
// Take away a block's mean and scale it to unit length. The error that a domain leaves in a range
// then depends only on the angle between the two, as long as the scale is not held to its bound.
// To keep the vectors short, a block of any size is first averaged down to a thumbnail of 4 × 4.
//
// The thumbnail is turned to its canonical orientation, so that one comparison stands for eight
// (Jacquin, §VI-B). Its cosine transform then gathers most of the variation between blocks into a
// few coordinates, which is what a kd-tree needs. The transform changes no angle.
//
// A thumbnail is blind to thin lines and to texture. So a block that is large enough also gets a
// sketch of 8 × 8, by which the domains that the tree has found can be told apart. A block of
// 4 × 4 has lost nothing, and its features serve as its sketch.

import { walks } from "./orientation.js";

const SIDE = 4;
const SKETCH_SIDE = 8;
const FEATURE_COUNT = SIDE * SIDE;

// Row k holds the cosine of frequency k, at unit length.
const COSINES = Float64Array.from({ length: FEATURE_COUNT }, (_, place) => {
  const frequency = Math.floor(place / SIDE);
  const angle = (Math.PI * frequency * ((place % SIDE) + 0.5)) / SIDE;
  return Math.cos(angle) * Math.sqrt((frequency === 0 ? 1 : 2) / SIDE);
});

const WALKS = walks(SIDE, SIDE);
const AS_IT_IS = WALKS[0];
const SKETCH_WALKS = walks(SKETCH_SIDE, SKETCH_SIDE);
const QUADRANT_WALKS = walks(2, 2);
const QUADRANT_CORNERS = [0, 2, 2 * SIDE, 2 * SIDE + 2];

/**
 * The shape of a square that has some energy, or with a `sign` of −1 the shape of its negative:
 * the `turn` that makes it canonical, its `features` and its `sketch` after that turn, and its
 * `moments` as they were.
 */
export function shapeOf(summedArea, { top, left, size }, sign) {
  const moments = summedArea.moments(top, left, size, size);

  /** The square averaged down to `side` × `side`, as it would be at mean 0 and length 1. */
  function reducedTo(side) {
    const cell = size / side;
    const toUnitLength = sign / (cell * Math.sqrt(moments.energy));
    const values = [];
    for (let row = 0; row < side; row++) {
      for (let column = 0; column < side; column++) {
        const sum = summedArea.sum(top + row * cell, left + column * cell, cell, cell);
        values.push(toUnitLength * (sum - cell * cell * moments.mean));
      }
    }
    return values;
  }

  const thumbnail = reducedTo(SIDE);
  const turn = canonicalTurn(thumbnail);
  const features = transformRows(transformRows(thumbnail, WALKS[turn]), AS_IT_IS);
  // The first coefficient is the mean, which is now zero. In its place goes the length of the
  // fine detail that the thumbnail has lost, so that the vector still has unit length.
  const squaredLength = features.reduce((sum, feature) => sum + feature * feature, 0);
  features[0] = Math.sqrt(Math.max(1 - squaredLength, 0));

  const sketch = size < SKETCH_SIDE ? features : turnedSketch(reducedTo(SKETCH_SIDE), turn);
  return { turn, features, sketch, moments };
}

function turnedSketch(sketch, turn) {
  const { first, down, across } = SKETCH_WALKS[turn];
  const turned = [];
  for (let row = 0; row < SKETCH_SIDE; row++) {
    for (let column = 0; column < SKETCH_SIDE; column++) {
      turned.push(sketch[first + row * down + column * across]);
    }
  }
  return turned;
}

/** The isometry that puts the brightest quadrant top left, and its brighter neighbour top right. */
function canonicalTurn(thumbnail) {
  const quadrants = QUADRANT_CORNERS.map((upper) => {
    const lower = upper + SIDE;
    return thumbnail[upper] + thumbnail[upper + 1] + thumbnail[lower] + thumbnail[lower + 1];
  });
  const brightest = Math.max(...quadrants);
  const topRights = QUADRANT_WALKS.map(({ first, across }) =>
    quadrants[first] === brightest ? quadrants[first + across] : -Infinity,
  );
  return topRights.indexOf(Math.max(...topRights));
}

/** The cosine transform of each row of a turned thumbnail, transposed. Twice makes it 2-D. */
function transformRows(thumbnail, { first, down, across }) {
  const transformed = [];
  for (let frequency = 0; frequency < SIDE; frequency++) {
    for (let row = 0; row < SIDE; row++) {
      let sum = 0;
      for (let column = 0; column < SIDE; column++) {
        sum += COSINES[frequency * SIDE + column] * thumbnail[first + row * down + column * across];
      }
      transformed.push(sum);
    }
  }
  return transformed;
}
