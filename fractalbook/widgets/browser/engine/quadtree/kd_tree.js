// A kd-tree: points sorted into cells, so that those near a given point are found without a
// look at all the others (Friedman, Bentley and Finkel, 1977).
//
// The points are halved at the median of the coordinate in which they vary most, and each half
// again, until the cells are small. A search goes down to the cell that holds the given point,
// noting each branch that it passes by. It then takes up the nearest of those, and so on. We stop
// it after a few cells, so the very nearest point may be missed.

const CELL_SIZE = 64; // the most points in a cell
const SAMPLE_SIZE = 64; // points enough to tell in which coordinate a set of them varies most

/**
 * The tree of some points, each of which has its coordinates in `shape.features`.
 * `makeCell` turns the points of a cell into whatever a search is to find there.
 */
export function kdTree(points, makeCell) {
  if (points.length <= CELL_SIZE) {
    return { cell: makeCell(points), axis: 0, median: 0, lower: null, upper: null };
  }
  const axis = mostVariedAxis(points);
  const coordinates = new Float32Array(points.map((point) => point.shape.features[axis]));
  const half = points.length >> 1;
  const median = coordinates.toSorted()[half];

  // Points at the median itself are shared out, so that the halves are equal.
  const lowerPoints = points.filter((_, index) => coordinates[index] < median);
  const upperPoints = points.filter((_, index) => coordinates[index] > median);
  for (const point of points.filter((_, index) => coordinates[index] === median)) {
    (lowerPoints.length < half ? lowerPoints : upperPoints).push(point);
  }
  const lower = kdTree(lowerPoints, makeCell);
  const upper = kdTree(upperPoints, makeCell);
  return { cell: null, axis, median, lower, upper };
}

/** Up to `count` of the tree's cells, the nearest to `features` first. */
export function nearestCells(tree, features, count) {
  const cells = [];
  const passedBy = [{ branch: tree, squaredDistance: 0 }];
  while (cells.length < count && passedBy.length > 0) {
    const nearest = takeNearest(passedBy);
    let branch = nearest.branch;
    while (branch.cell === null) {
      const gap = features[branch.axis] - branch.median;
      const squaredDistance = nearest.squaredDistance + gap * gap;
      passedBy.push({ branch: gap < 0 ? branch.upper : branch.lower, squaredDistance });
      branch = gap < 0 ? branch.lower : branch.upper;
    }
    cells.push(branch.cell);
  }
  return cells;
}

function takeNearest(branches) {
  let place = 0;
  for (let other = 1; other < branches.length; other++) {
    if (branches[other].squaredDistance < branches[place].squaredDistance) place = other;
  }
  const nearest = branches[place];
  branches[place] = branches.at(-1);
  branches.pop();
  return nearest;
}

function mostVariedAxis(points) {
  const stride = Math.ceil(points.length / SAMPLE_SIZE);
  const sample = points.filter((_, index) => index % stride === 0);
  const variances = points[0].shape.features.map((_, axis) => varianceAlong(sample, axis));
  return variances.indexOf(Math.max(...variances));
}

function varianceAlong(points, axis) {
  let sum = 0;
  let sumOfSquares = 0;
  for (const { shape } of points) {
    sum += shape.features[axis];
    sumOfSquares += shape.features[axis] ** 2;
  }
  return sumOfSquares / points.length - (sum / points.length) ** 2;
}
