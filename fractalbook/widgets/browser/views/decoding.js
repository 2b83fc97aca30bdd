// A picture growing out of any start, one iteration at a time.

import { BlockMap } from "../engine/block_map.js";
import { Plane, distance, psnr } from "../engine/plane.js";
import { Buttons, ListSlider, Player, prefersStillness } from "../parts/controls.js";
import { caption, controls, row } from "../parts/elements.js";
import { fixed } from "../parts/numbers.js";
import { Picture } from "../parts/picture.js";

const MILLISECONDS_FOR_A_STEP = 600;
const FIRST_LOOK = 1200; // milliseconds for which the noise stays, when it plays by itself

export function show(root, data) {
  const { original, steps, bytes } = data;
  const blockMap = new BlockMap(data.blockMap);
  const { height, width } = blockMap;
  const ours = [
    { name: "black", picture: Plane.filled(height, width, 0) },
    { name: "noise", picture: Plane.of(height, width, () => 255 * Math.random()) },
  ];
  // A start of the reader's own takes the place of ours that has the same name.
  const starts = [...new Map([...ours, ...data.starts].map((each) => [each.name, each])).values()];
  const names = starts.map(({ name }) => name);
  const opening = names.indexOf(data.autoplay ? "noise" : "black");
  const playsNow = data.autoplay && !prefersStillness();

  const growing = new Picture("", { tallest: 330 });
  const wanted = new Picture("original", { tallest: 330 });
  const step = new ListSlider("iteration", steps, playsNow ? 0 : data.opening, draw);
  const player = new Player(step, { milliseconds: MILLISECONDS_FOR_A_STEP });
  const start = new Buttons("start from", names, opening, draw);
  const words = caption();
  root.append(row(growing, wanted), controls(player, step, start), words);

  let known = []; // the iterates so far, from one start

  function iterate(count) {
    const { picture } = starts[start.value];
    if (known[0] !== picture) known = [picture];
    while (known.length <= count) known.push(blockMap.apply(known.at(-1)));
    return known[count].cropped(original);
  }

  function draw() {
    const count = step.chosen;
    const current = iterate(count);
    growing.show(current);
    growing.title = `iteration ${count}`;
    const sentences = [
      `Iteration ${count}: PSNR ${fixed(psnr(original, current.toPixels()), 1)} dB.`,
    ];
    if (count > 0) {
      const moved = distance(current, iterate(count - 1));
      sentences.push(`This step moved the picture by ${fixed(moved, 1)} grey levels RMS.`);
    }
    const ratio = original.values.length / bytes;
    sentences.push(`The file has ${fixed(bytes)} bytes (${fixed(ratio)}:1).`);
    words.textContent = sentences.join(" ");
  }

  wanted.show(original);
  draw();
  if (playsNow) {
    words.setAttribute("aria-live", "off"); // until the reader asks, nothing is read out
    root.addEventListener("focusin", () => words.setAttribute("aria-live", "polite"));
    player.playAfter(FIRST_LOOK);
    addEventListener("beforeprint", () => {
      if (!player.isPlaying) return;
      player.stop();
      step.moveTo(step.max); // so that paper gets the picture, and not the noise
    });
  }
}
