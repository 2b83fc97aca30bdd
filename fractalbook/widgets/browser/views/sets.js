// An iterated function system whose maps can be dragged, beside its steps from any start.

import { Plane, clamp } from "../engine/plane.js";
import { Sieve, hausdorff, image, stretch } from "../engine/sets.js";
import { GREEN, ORANGE, PINK, SKY, VERMILION, BLUE, channelsOf } from "../parts/colours.js";
import { Buttons, Player, Slider, button } from "../parts/controls.js";
import { dot } from "../parts/drawing.js";
import { caption, controls, row, sized, svg } from "../parts/elements.js";
import { fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";
import { pointable } from "../parts/pointing.js";

const SIDE = 360; // pixels
const REACH = 2; // points are followed over this many times the width of the picture
const CELLS_IN_A_PIXEL = 1.5;
const PIXELS_IN_A_NUDGE = 2;
const COLOURS = [VERMILION, GREEN, PINK, ORANGE, SKY, BLUE];
const HANDLES = ["centre", "top", "side"];

export function show(root, data) {
  const { steps, starts, frame } = data;
  const view = new View(data.centre, data.side);
  const sieve = new Sieve(data.centre, REACH * data.side, REACH * CELLS_IN_A_PIXEL * SIDE);

  const editor = new Picture("the attractor: drag a dot");
  const progress = new Picture("");
  const along = { max: steps.length - 1, value: data.opening, text: (place) => steps[place] };
  const step = new Slider("step", along, drawStep);
  const start = new Buttons(
    "start",
    starts.map(({ name }) => name),
    0,
    restart,
  );
  const map = new Buttons(
    "map",
    data.maps.map((_, k) => String(k + 1)),
    data.gentlest,
    drawHandles,
  );
  const handle = new Buttons("dot", HANDLES, 0, drawHandles);
  const words = caption();
  root.append(
    row(sized(editor, 1, 260), sized(progress, 1, 260)),
    controls(
      map,
      handle,
      button("Undo edits", () => use(data.maps)),
    ),
    controls(new Player(step), step, start),
    words,
  );

  let maps;
  let known; // the sets so far, from one start
  let grip; // from the pointer to the dot that it holds

  const contractivity = () => Math.max(...maps.map(stretch));
  const dotsOf = (each) => handlesOf(each, frame).map((point) => view.pixelOf(point));

  function use(newMaps) {
    maps = newMaps;
    editor.show(view.coloured(contractivity() < 1 ? sieve.attractor(maps) : []));
    drawHandles();
    restart();
  }

  function restart() {
    known = [starts[start.value].points];
    drawStep();
  }

  function drawStep() {
    const count = steps[step.value];
    while (known.length <= count + 1) known.push(sieve.apply(maps, known.at(-1)));
    progress.show(view.coloured(known[count]));
    progress.title = `step ${count}`;
    const moved = view.pixel * hausdorff(view.mask(known[count]), view.mask(known[count + 1]));
    const c = `The contractivity is ${fixed(contractivity(), 2)}`;
    words.textContent =
      contractivity() < 1
        ? `${c}. Step ${count + 1} will move what you see by ${fixed(moved, 2)} in Hausdorff distance.`
        : `${c}. A map is no longer a contraction, so no attractor is promised, and none is drawn.`;
  }

  function drawHandles() {
    const marks = maps.flatMap((each, number) => {
      const colour = COLOURS[number % COLOURS.length];
      const isChosen = number === map.value;
      const corners = cornersOf(each, frame).map((point) => view.pixelOf(point));
      const d = `M${corners.map(({ x, y }) => `${x} ${y}`).join("L")}z`;
      const outline = svg("path", { d, stroke: colour, "stroke-width": isChosen ? 2.5 : 1 });
      const dots = dotsOf(each).slice(0, isChosen ? HANDLES.length : 1);
      const radius = (place) => (isChosen && place === handle.value ? 9 : 6);
      return [
        outline,
        ...dots.map(({ x, y }, k) => dot(x, y, radius(k), colour, { stroke: "#000" })),
      ];
    });
    editor.mark(...marks);
  }

  /** Take hold of the nearest dot: any of the chosen map's, or another map's centre. */
  function takeHold({ y, x }) {
    const dots = maps.flatMap((each, number) =>
      dotsOf(each)
        .slice(0, number === map.value ? HANDLES.length : 1)
        .map((at, place) => ({ number, place, y: at.y - y, x: at.x - x })),
    );
    // Of dots that coincide, the one that the buttons name is taken.
    const gap = (each) => Math.hypot(each.y, each.x) - (each.place === handle.value ? 0.5 : 0);
    grip = dots.reduce((nearest, each) => (gap(each) < gap(nearest) ? each : nearest));
    map.value = grip.number;
    handle.value = grip.place;
  }

  function moveDot(y, x) {
    const target = view.pointOf({ y: clamp(y, 0, SIDE), x: clamp(x, 0, SIDE) });
    use(maps.with(map.value, withHandleAt(maps[map.value], frame, handle.value, target)));
  }

  pointable(editor, {
    hint: "Move the chosen dot of the chosen map",
    gesture: "drag",
    point(point, isFirst) {
      if (isFirst) takeHold(point);
      moveDot(point.y + grip.y, point.x + grip.x);
    },
    nudge({ down, across }) {
      const { y, x } = dotsOf(maps[map.value])[handle.value];
      moveDot(y + PIXELS_IN_A_NUDGE * down, x + PIXELS_IN_A_NUDGE * across);
    },
  });
  use(data.maps);
}

// A map is shown by what it does to a frame round the attractor. The frame is { x, y, halfWidth,
// halfHeight }, and three of its points fix the map: its centre, and the middles of two sides.

function inFrame({ x, y, halfWidth, halfHeight }, [right, up]) {
  return { x: x + right * halfWidth, y: y + up * halfHeight };
}

function handlesOf(map, frame) {
  const places = [
    [0, 0],
    [0, 1],
    [1, 0],
  ];
  return places.map((place) => image(map, inFrame(frame, place)));
}

function cornersOf(map, frame) {
  const places = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ];
  return places.map((place) => image(map, inFrame(frame, place)));
}

/** The centre carries the whole copy with it. The other two each set a column of the matrix. */
function withHandleAt(map, frame, handle, target) {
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

/** The square of the plane that the pictures show. In the plane, y runs upwards. */
class View {
  constructor(centre, side) {
    this.centre = centre;
    this.pixel = side / SIDE;
  }

  pixelOf({ x, y }) {
    return {
      x: SIDE / 2 + (x - this.centre.x) / this.pixel,
      y: SIDE / 2 - (y - this.centre.y) / this.pixel,
    };
  }

  pointOf({ x, y }) {
    return {
      x: this.centre.x + (x - SIDE / 2) * this.pixel,
      y: this.centre.y - (y - SIDE / 2) * this.pixel,
    };
  }

  /** 0 where there is no point, 1 for a point of the start, and from 2 up for each map's copy. */
  mask(points) {
    const mask = new Plane(SIDE, SIDE);
    for (const point of points) {
      const at = this.pixelOf(point);
      if (mask.holds(at))
        mask.values[Math.floor(at.y) * SIDE + Math.floor(at.x)] = (point.map ?? -1) + 2;
    }
    return mask;
  }

  coloured(points) {
    const inks = ["#ffffff", "#000000", ...COLOURS].map(channelsOf);
    const values = new Uint8Array(3 * SIDE * SIDE);
    this.mask(points).values.forEach((mark, pixel) => {
      values.set(inks[mark < 2 ? mark : 2 + ((mark - 2) % COLOURS.length)], 3 * pixel);
    });
    return { height: SIDE, width: SIDE, values };
  }
}
