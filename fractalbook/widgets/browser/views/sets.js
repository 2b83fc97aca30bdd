// An iterated function system whose maps can be dragged, beside its steps from any start.

import { clamp } from "../engine/plane.js";
import { Sieve, hausdorff, stretch } from "../engine/sets.js";
import { Buttons, ListSlider, Player, button } from "../parts/controls.js";
import { dot } from "../parts/drawing.js";
import { caption, controls, row, sized, svg } from "../parts/elements.js";
import { fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";
import { pointable } from "../parts/pointing.js";
import { HANDLES, cornersOf, handlesOf, withHandleAt } from "./sets/handles.js";
import { SIDE, View, colourOf } from "./sets/view.js";

const REACH = 2; // points are followed over this many times the width of the picture
const CELLS_IN_A_PIXEL = 1.5;
const PIXELS_IN_A_NUDGE = 2;

export function show(root, data) {
  const { steps, starts, frame } = data;
  const view = new View(data.centre, data.side);
  const sieve = new Sieve(data.centre, REACH * data.side, REACH * CELLS_IN_A_PIXEL * SIDE);

  const editor = new Picture("the attractor: drag a dot");
  const progress = new Picture("");
  const step = new ListSlider("step", steps, data.opening, drawStep);
  const startNames = starts.map(({ name }) => name);
  const start = new Buttons("start", startNames, 0, restart);
  const mapNames = data.maps.map((_, number) => `${number + 1}`);
  const map = new Buttons("map", mapNames, data.gentlest, drawHandles);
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
    const count = step.chosen;
    while (known.length <= count + 1) known.push(sieve.apply(maps, known.at(-1)));
    progress.show(view.coloured(known[count]));
    progress.title = `step ${count}`;
    const moved = view.pixel * hausdorff(view.mask(known[count]), view.mask(known[count + 1]));
    const outlook =
      contractivity() < 1
        ? `The next step moves what you see by ${fixed(moved, 2)} in Hausdorff distance.`
        : "A map is no longer a contraction, so no attractor is promised, though there may be one.";
    words.textContent = `The contractivity is ${fixed(contractivity(), 2)}. ${outlook}`;
  }

  function drawHandles() {
    const marks = maps.flatMap((each, number) => {
      const colour = colourOf(number);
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
