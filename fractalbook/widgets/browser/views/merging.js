// Region merging, one merge at a time, with the reader's own choice beside the coder's.

import { MergeHistory } from "../engine/merge_history.js";
import { clamp, psnr } from "../engine/plane.js";
import { Bars, Chart } from "../parts/chart.js";
import { DOMAIN_COLOUR, PINK, RANGE_COLOUR, YELLOW } from "../parts/colours.js";
import { Player, Slider, button } from "../parts/controls.js";
import { caption, column, controls, row, sized, svg } from "../parts/elements.js";
import { borders } from "../parts/marks.js";
import { counted, fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";
import { pointable } from "../parts/pointing.js";
import { aboutFile, drawCurve, interpolated } from "./merging/curve.js";
import { closeUpsOf, marksOf, nearestPair, overNextBorder } from "./merging/pairs.js";

const SHARE_IN_A_STEP = 0.04; // of the ranges, which Play merges at once so that it ends in time

const CODERS_STYLE = { colour: RANGE_COLOUR, domainColour: DOMAIN_COLOUR, thickness: 2 };
const READERS_STYLE = { colour: PINK, domainColour: PINK, thickness: 1 };

export function show(root, data) {
  const { original, files } = data;
  const history = new MergeHistory(data.history);
  const { atomCount } = history;

  const partition = new Picture("choose a border, to try a merge of your own");
  const decoded = new Picture("decoded", { tallest: 190 });
  const union = new Picture("", { tallest: 90 });
  const copy = new Picture("its best copy", { tallest: 90 });
  const costs = new Bars("rise in squared error");
  const curve = new Chart("Quality against rate, with a point for this stage", 170);
  const along = { max: atomCount - 1, value: data.opening, text: fixed };
  const merges = new Slider("merges", along, changeStage);
  const next = (count) => count + Math.ceil(SHARE_IN_A_STEP * (atomCount - count));
  const player = new Player(merges, { milliseconds: 250, next });
  const back = button("Back", () => goTo(merges.value - 1));
  const forward = button("Next merge", () => goTo(merges.value + 1));
  const words = caption();
  const closeUps = row(sized(union, 1, 60), sized(copy, 1, 60));
  const details = column(row(decoded, column(costs, closeUps)), curve);
  root.append(
    row(sized(partition, 1, 280), sized(details, 1, 280)),
    controls(player, back, forward, merges),
    words,
  );

  let stage; // what follows from the number of merges alone
  let cursor = { y: history.rows >> 1, x: history.columns >> 1 }; // an atom, for the arrow keys

  function goTo(count) {
    player.stop();
    merges.moveTo(clamp(count, 0, merges.max));
  }

  function changeStage() {
    const owners = history.owners(merges.value);
    const picture = history.blockMap(owners).attractor().cropped(original).toPixels();
    const pair = history.nextPair(merges.value);
    const ranges = atomCount - merges.value;
    stage = {
      owners,
      ranges,
      quality: psnr(original, picture),
      greedy: pair && trial(owners, pair),
    };
    decoded.show(picture);
    drawCurve(curve, files, ranges);
    draw(null);
  }

  function trial(owners, pair) {
    return { pair, ...history.tryMerging(owners, pair) };
  }

  /** `picked` is the reader's own pair of ranges, or null. */
  function draw(picked) {
    const { owners, ranges, quality, greedy } = stage;
    const own = picked && trial(owners, picked);
    const lines = { d: borders(owners, history.atom), stroke: YELLOW, "stroke-width": 0.8 };
    const marks = [svg("path", lines)];
    const bars = [];
    if (greedy) {
      marks.push(...marksOf(history, owners, greedy, CODERS_STYLE));
      bars.push(barOf("coder's", greedy, RANGE_COLOUR));
    }
    if (own) {
      marks.push(...marksOf(history, owners, own, READERS_STYLE));
      bars.push(barOf("yours", own, PINK));
    }
    partition.mark(...marks);
    costs.show(bars);
    closeUps.hidden = !greedy;
    if (greedy) {
      const [wanted, got] = closeUpsOf(history.picture, own ?? greedy);
      union.show(wanted);
      union.title = own ? "your pair" : "the pair";
      copy.show(got);
    }
    const when = data.hasLaterSteps ? ", before any full search or smoothing" : "";
    const summary = `${counted(ranges, "range")}, and ${fixed(quality, 1)} dB${when}.`;
    words.textContent = [summary, aboutFile(files, ranges), ...verdicts(greedy, own)].join(" ");
  }

  pointable(partition, {
    hint: "Choose the border between two ranges",
    point({ y, x }) {
      player.stop();
      const spot = { y: y / history.atom, x: x / history.atom };
      cursor = { y: Math.floor(spot.y), x: Math.floor(spot.x) };
      draw(nearestPair(stage.owners, spot));
    },
    nudge(direction) {
      player.stop();
      const beyond = overNextBorder(stage.owners, cursor, direction);
      if (!beyond) return;
      draw([cursor, beyond].map(({ y, x }) => stage.owners.at(y, x)));
      cursor = beyond;
    },
  });
  pointable(curve, {
    hint: "Move along the curve",
    gesture: "slide",
    point({ x }) {
      const ranges = interpolated(files, "bpp", curve.x.valueAt(x), "ranges");
      goTo(atomCount - Math.round(ranges));
    },
    nudge: ({ down, across }) => goTo(merges.value + down - across),
  });

  partition.show(original);
  changeStage();
}

function barOf(name, { rise }, colour) {
  return { name, colour, value: rise, text: fixed(rise) };
}

/** Sentences on the coder's next merge, and on the reader's `own` if there is one. */
function verdicts(greedy, own) {
  if (!greedy) return ["Nothing is left to merge."];
  const how = greedy.scale === 0 ? "as one flat grey" : "with the blue domain";
  const sentences = [`The orange pair merges next, ${how}, for a rise of ${fixed(greedy.rise)}.`];
  if (greedy.rise < -0.5) sentences.push("That is a fall: one part's domain suits the other too.");
  if (!own) return sentences;

  const isSame = own.pair.every((node) => greedy.pair.includes(node));
  const isCheaper = own.rise < greedy.rise - 0.5;
  if (isSame) sentences.push("You chose the same pair.");
  else sentences.push(`Your pink pair would cost ${fixed(own.rise)}.`);
  if (isCheaper) sentences.push("That is less: the coder has passed over a cheaper pair.");
  return sentences;
}
