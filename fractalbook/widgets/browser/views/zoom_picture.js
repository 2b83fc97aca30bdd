// Far into a picture's attractor, beside the decoded pixels enlarged as much.

import { BlockMap, domainOf } from "../engine/block_map.js";
import { DeepZoom } from "../engine/deep_zoom.js";
import { ISOMETRIES } from "../engine/isometries.js";
import { Plane, clamp, contains, distance, scaled } from "../engine/plane.js";
import { DOMAIN_COLOUR, RANGE_COLOUR, YELLOW } from "../parts/colours.js";
import { Buttons, ListSlider, Player, button, group } from "../parts/controls.js";
import { caption, column, controls, row, sized } from "../parts/elements.js";
import { box } from "../parts/marks.js";
import { fixed, plusOrMinus } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";
import { beside, pointable } from "../parts/pointing.js";

const WINDOW = 128; // samples each way
const OPENING_ZOOM = 8;
const SAMPLES_IN_A_NUDGE = 8;
const JUST_SHORT = 1e-9; // of the picture's far borders

export function show(root, data) {
  const blockMap = new BlockMap(data.blockMap);
  const pyramid = new DeepZoom(blockMap);
  const decoded = pyramid.levels.get(1);
  const zooms = []; // the top of the pyramid is left out, as it has no level above it
  const topZoom = Math.min(...pyramid.levels.keys());
  for (let each = 2 * topZoom; each <= data.zoom; each *= 2) zooms.push(each);

  const attractor = new Picture("", { tallest: 290 });
  const enlarged = new Picture("", { tallest: 290 });
  const overview = new Picture("choose any range", { tallest: 185 });
  const source = new Picture("", { tallest: 90 });
  const target = new Picture("", { tallest: 90 });

  const opening = zooms.findLastIndex((each) => each <= OPENING_ZOOM);
  const zoom = new ListSlider("zoom", zooms, opening, draw, fraction);
  const contrast = new Buttons("contrast", ["true", "stretched"], 0, draw);
  const visit = (place) => choose(pyramid.roughestNear(place, data.zoom));
  const places = data.places.map((place, k) => button(`${k + 1}`, () => visit(place)));
  const words = caption();
  const details = column(overview, row(sized(source, 1, 70), sized(target, 1, 70)));
  root.append(
    row(sized(row(attractor, enlarged), 3, 300), sized(details, 1, 170)),
    controls(new Player(zoom), zoom),
    controls(contrast, group("go to a rough place", places)),
    words,
  );

  let spot; // the middle of the view, in the picture's own pixels
  let grip; // the spot, and the place of the pointer, when a drag began

  const chosen = () => blockMap.pieces.find((piece) => contains(piece, spot));

  function choose({ y, x }) {
    const inside = (place, side) => clamp(place, 0, side - JUST_SHORT);
    spot = { y: inside(y, decoded.height), x: inside(x, decoded.width) };
    draw();
  }

  function draw() {
    const z = zoom.chosen;
    const piece = chosen();
    const frame = frameRound(spot, decoded, z);
    const part = overlap(scaled(piece, z), frame); // of the chosen range, that is in view
    const level = pyramid.view(frame, z);
    const shade = contrast.value === 1 ? stretcher(level) : (plane) => plane;

    attractor.show(shade(level));
    attractor.title = `the attractor at zoom ${fraction(z)}`;
    const inFrame = { ...part, top: part.top - frame.top, left: part.left - frame.left };
    attractor.mark(box(inFrame, RANGE_COLOUR));
    enlarged.show(shade(z > 1 ? repeated(decoded, frame, z) : decoded));
    enlarged.title = "the decoded pixels" + (z > 1 ? `, ${fixed(z)} times as large` : "");
    drawCopying(piece, part, z);

    const marks = [box(scaled(frame, 1 / z), YELLOW, 1), box(piece, RANGE_COLOUR)];
    if (piece.scale !== 0) marks.unshift(box(domainOf(piece), DOMAIN_COLOUR));
    overview.mark(...marks);

    const gap = distance(level.shrunk(), pyramid.view(scaled(frame, 1 / 2), z / 2), "max");
    const check = `Averaged, this level is the one above to within ${fixed(gap, 2)} grey levels.`;
    words.textContent = `${recipe(piece, part, blockMap.meanRemoved)} ${check}`;
  }

  /** The zoom theorem itself: some samples of the level above, and those that they become. */
  function drawCopying(piece, part, z) {
    function showFramed(picture, plane, colour) {
      picture.show(contrast.value === 1 ? stretcher(plane)(plane) : plane);
      picture.mark(box({ ...plane, top: 0, left: 0 }, colour, 4));
    }

    showFramed(target, pyramid.view(part, z), RANGE_COLOUR);
    target.title = `zoom ${fraction(z)}`;
    if (piece.scale === 0) {
      showFramed(source, Plane.filled(1, 1, 255), DOMAIN_COLOUR);
      source.title = "no domain";
    } else {
      showFramed(source, pyramid.view(pyramid.sourceOfPart(piece, part, z), z / 2), DOMAIN_COLOUR);
      source.title = `zoom ${fraction(z / 2)}`;
    }
  }

  pointable(overview, {
    hint: "Choose a range",
    gesture: "drag",
    point: choose,
    nudge: (direction) => choose(beside(chosen(), direction)),
  });
  pointable(attractor, {
    hint: "Move about in the attractor",
    gesture: "drag",
    point(point, isFirst) {
      if (isFirst) grip = { spot, point };
      const down = (point.y - grip.point.y) / zoom.chosen;
      const across = (point.x - grip.point.x) / zoom.chosen;
      choose({ y: grip.spot.y - down, x: grip.spot.x - across });
    },
    nudge({ down, across }) {
      const step = SAMPLES_IN_A_NUDGE / zoom.chosen;
      choose({ y: spot.y + step * down, x: spot.x + step * across });
    },
  });

  overview.show(decoded);
  visit(data.places[0]);
}

function fraction(zoom) {
  return zoom < 1 ? `1/${1 / zoom}` : fixed(zoom);
}

/** The samples of a level that are shown: all of them, until it is larger than the picture. */
function frameRound(spot, picture, zoom) {
  const level = scaled({ ...picture, top: 0, left: 0 }, zoom);
  if (zoom <= 1) return level;
  const height = Math.min(WINDOW, level.height);
  const width = Math.min(WINDOW, level.width);
  const even = (place) => 2 * Math.floor(place / 2); // so that the frame can be halved
  const top = even(clamp(zoom * spot.y - height / 2, 0, level.height - height));
  const left = even(clamp(zoom * spot.x - width / 2, 0, level.width - width));
  return { top, left, height, width };
}

/** A frame of the picture that is made by repeating every pixel `zoom` times each way. */
function repeated(picture, { top, left, height, width }, zoom) {
  const pixelOf = (place) => Math.floor(place / zoom);
  return Plane.of(height, width, (y, x) => picture.at(pixelOf(top + y), pixelOf(left + x)));
}

function overlap(first, second) {
  const top = Math.max(first.top, second.top);
  const left = Math.max(first.left, second.left);
  const bottom = Math.min(first.top + first.height, second.top + second.height);
  const right = Math.min(first.left + first.width, second.left + second.width);
  return { top, left, height: bottom - top, width: right - left };
}

/** The change of contrast that makes a plane's darkest sample black, and its lightest white. */
function stretcher({ values }) {
  const low = values.reduce((least, value) => Math.min(least, value));
  const high = values.reduce((most, value) => Math.max(most, value));
  if (high - low < 1e-3) return (plane) => plane; // what is left is the decoder's tolerance
  return (plane) => plane.map((value) => (255 * (value - low)) / (high - low));
}

function recipe({ scale, offset, isometry }, { height, width }, meanRemoved) {
  const samples = `The ${height} × ${width} orange samples`;
  if (scale === 0) return `${samples} are all ${fixed(offset)}: this range is flat.`;
  const blue = meanRemoved ? "(the blue ones − their domain's mean)" : "the blue ones";
  const turn = isometry === 0 ? "" : `, after the isometry “${ISOMETRIES[isometry].name}”`;
  return `${samples} are ${fixed(scale, 2)} × ${blue} ${plusOrMinus(offset)}${turn}.`;
}
