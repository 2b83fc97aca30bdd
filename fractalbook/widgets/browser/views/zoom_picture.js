// Far into a picture's attractor, beside the decoded pixels enlarged as much.

import { BlockMap, domainOf } from "../engine/block_map.js";
import { DeepZoom } from "../engine/deep_zoom.js";
import { ISOMETRIES } from "../engine/isometries.js";
import { Plane, clamp, contains, distance, scaled } from "../engine/plane.js";
import { DOMAIN_COLOUR, RANGE_COLOUR, YELLOW } from "../parts/colours.js";
import { Buttons, Player, Slider, button } from "../parts/controls.js";
import { caption, column, controls, html, row, sized } from "../parts/elements.js";
import { box } from "../parts/marks.js";
import { fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";
import { beside, pointable } from "../parts/pointing.js";

const WINDOW = 128; // samples each way
const SAMPLES_IN_A_NUDGE = 8;

export function show(root, data) {
  const blockMap = new BlockMap(data.blockMap);
  const pyramid = new DeepZoom(blockMap);
  const decoded = pyramid.levels.get(1);
  const zooms = [];
  for (let each = 2 * Math.min(...pyramid.levels.keys()); each < 2 * data.zoom; each *= 2)
    zooms.push(each);

  const large = { tallest: 290 };
  const attractor = new Picture("", large);
  const enlarged = new Picture("", large);
  const small = { tallest: 90 };
  const overview = new Picture("point at any range", { tallest: 185 });
  const source = new Picture("", small);
  const target = new Picture("", small);

  const opening = Math.max(
    zooms.findLastIndex((each) => each <= 4),
    0,
  );
  const along = { max: zooms.length - 1, value: opening, text: (place) => fraction(zooms[place]) };
  const zoom = new Slider("zoom", along, draw);
  const contrast = new Buttons("contrast", ["true", "stretched"], 0, draw);
  const places = data.places.map((place, k) => button(String(k + 1), () => choose(place)));
  const tour = html(
    "div",
    { class: "fb-choice", role: "group", "aria-label": "go to" },
    "go to",
    ...places,
  );
  const words = caption();
  const details = column(overview, row(sized(source, 1, 70), sized(target, 1, 70)));
  root.append(
    row(sized(row(attractor, enlarged), 3, 300), sized(details, 1, 170)),
    controls(new Player(zoom), zoom),
    controls(contrast, tour),
    words,
  );

  let spot = data.places[0] ?? { y: decoded.height / 2, x: decoded.width / 2 }; // in pixels
  let frame; // what the two large pictures show, in samples of the chosen level
  let grip; // the spot, and the place of the pointer, when a drag began

  const chosen = () => blockMap.pieces.find((piece) => contains(piece, spot));

  function choose({ y, x }) {
    spot = { y: clamp(y, 0, decoded.height - 1e-6), x: clamp(x, 0, decoded.width - 1e-6) };
    draw();
  }

  function draw() {
    const z = zooms[zoom.value];
    const piece = chosen();
    frame = windowRound(spot, decoded, z);
    const fine = pyramid.view(frame, z);
    const pixels = Plane.of(frame.height, frame.width, (y, x) =>
      pyramid.levels
        .get(Math.min(z, 1))
        .at(
          Math.floor((frame.top + y) / Math.max(z, 1)),
          Math.floor((frame.left + x) / Math.max(z, 1)),
        ),
    );

    const part = overlap(scaled(piece, z), frame);
    const copy = pyramid.view(part, z);
    const shade = contrast.value === 1 ? stretcher(fine) : (plane) => plane;
    attractor.show(shade(fine));
    attractor.title = `the attractor at zoom ${fraction(z)}`;
    attractor.mark(
      box({ ...part, top: part.top - frame.top, left: part.left - frame.left }, RANGE_COLOUR),
    );
    enlarged.show(z < 1 ? shade(decoded) : shade(pixels));
    enlarged.title =
      z > 1 ? `the decoded pixels, ${fixed(z)} times as large` : "the decoded pixels";

    // A flat range has no domain worth showing.
    const blue =
      piece.scale === 0
        ? copy.map(() => 255)
        : pyramid.view(pyramid.sourceOfPart(piece, part, z), z / 2);
    source.show(contrast.value === 1 ? stretcher(blue)(blue) : blue);
    source.title = piece.scale === 0 ? "no domain" : `zoom ${fraction(z / 2)}`;
    source.mark(box({ ...blue, top: 0, left: 0 }, DOMAIN_COLOUR, 4));
    target.show(shade(copy));
    target.title = `zoom ${fraction(z)}`;
    target.mark(box({ ...copy, top: 0, left: 0 }, RANGE_COLOUR, 4));
    const domain = piece.scale === 0 ? [] : [box(domainOf(piece), DOMAIN_COLOUR)];
    overview.mark(box(scaled(frame, 1 / z), YELLOW, 1), ...domain, box(piece, RANGE_COLOUR));

    const gap = distance(fine.shrunk(), pyramid.view(scaled(frame, 0.5), z / 2), "max");
    words.textContent = [
      recipe(piece, part, blockMap.meanRemoved),
      `Averaged, this level is the one above to within ${fixed(gap, 2)} grey levels.`,
      z > 1 ? "No original has this much detail." : "",
    ].join(" ");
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
      const z = zooms[zoom.value];
      if (isFirst) grip = { spot, point };
      choose({
        y: grip.spot.y - (point.y - grip.point.y) / z,
        x: grip.spot.x - (point.x - grip.point.x) / z,
      });
    },
    nudge({ down, across }) {
      const step = SAMPLES_IN_A_NUDGE / zooms[zoom.value];
      choose({ y: spot.y + step * down, x: spot.x + step * across });
    },
  });

  overview.show(decoded);
  draw();
}

function fraction(zoom) {
  return zoom < 1 ? `1/${1 / zoom}` : fixed(zoom);
}

/** As much of a level as fits the window, round a pixel. It starts on even samples, to be halved. */
function windowRound(spot, picture, zoom) {
  const span = (centre, side) => {
    const length = Math.min(zoom * side, Math.max(WINDOW, zoom <= 1 ? side : 0));
    return [2 * Math.floor(clamp(zoom * centre - length / 2, 0, zoom * side - length) / 2), length];
  };
  const [top, height] = span(spot.y, picture.height);
  const [left, width] = span(spot.x, picture.width);
  return { top, left, height, width };
}

function overlap(first, second) {
  const top = Math.max(first.top, second.top);
  const left = Math.max(first.left, second.left);
  const bottom = Math.min(first.top + first.height, second.top + second.height);
  const right = Math.min(first.left + first.width, second.left + second.width);
  return { top, left, height: bottom - top, width: right - left };
}

/** The change of contrast that takes a plane's darkest sample to black and its lightest to white. */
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
  return `${samples} are ${fixed(scale, 2)} × ${blue} ${offset < 0 ? "−" : "+"} ${fixed(Math.abs(offset))}${turn}.`;
}
