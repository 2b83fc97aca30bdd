// Frames that Python draws: all of them stored in the page, or each asked of the kernel in turn.

import { contains } from "../engine/plane.js";
import { Buttons, ListSlider, Menu, Player } from "./controls.js";
import { caption, controls, html } from "./elements.js";
import { beside, pointable } from "./pointing.js";
import { Stage } from "./stage.js";

const PATIENCE = 400; // milliseconds, after which a wait for the kernel is owned up to

export function showFrames(root, data, ask) {
  const inputs = data.controls.map((control) => inputFor(control, refresh));
  const [first] = inputs;
  const player = new Player(first, { isBusy: () => isAsking });
  const stage = new Stage();
  const words = caption();
  const lines = inputs.length > 2 ? [[player, first], inputs.slice(1)] : [[player, ...inputs]];
  root.append(stage.element, ...lines.map((line) => controls(...line)), words);

  const places = () => inputs.map((input) => input.value);
  let isAsking = false;

  function draw(store, key) {
    const frame = store.frames[key];
    stage.show(frame, store);
    words.textContent = frame.caption;
    if (frame.download) words.append(" ", linkTo(frame.download));
  }

  /** The kernel gets one question at a time. Whatever was passed over meanwhile is never drawn. */
  async function refresh() {
    if (isAsking) return;
    const key = places().join();
    if (key in data.store.frames) return draw(data.store, key);
    isAsking = true;
    const notice = setTimeout(() => (words.textContent = "Working…"), PATIENCE);
    try {
      draw(await ask({ places: places() }), key);
    } catch (error) {
      stage.show({ panels: [] });
      words.textContent = error.message;
    }
    clearTimeout(notice);
    isAsking = false;
    if (places().join() !== key) await refresh();
  }

  refresh();
  if (data.targets.length > 0) followPointer(stage.first, data.targets, first, player);
}

function inputFor({ label, texts, start, kind }, onChange) {
  if (kind === "buttons") return new Buttons(label, texts, start, onChange);
  if (kind === "menu") return new Menu(label, texts, start, onChange);
  return new ListSlider(label, texts, start, onChange);
}

/** Pointing into a target moves the input to that target's place. */
function followPointer(panel, targets, input, player) {
  let last = null;

  function point(spot) {
    const target = targets.find((each) => contains(each, spot));
    if (!target) return false;
    last = target;
    player.stop();
    if (input.value !== target.place) input.moveTo(target.place);
    return true;
  }

  /** Several targets may have one place, so an arrow key goes on until the place changes. */
  function nudge(direction) {
    const place = input.value;
    if (last?.place !== place) last = targets.find((each) => each.place === place) ?? targets[0];
    let canGoOn = true;
    while (canGoOn && input.value === place) canGoOn = point(beside(last, direction));
  }

  // The targets cover the panel, in whatever units they are measured.
  const height = targets.reduce((most, each) => Math.max(most, each.top + each.height), 0);
  const width = targets.reduce((most, each) => Math.max(most, each.left + each.width), 0);
  const hint = "Choose a place in the picture";
  pointable({ surface: panel.surface, height, width }, { hint, gesture: "hover", point, nudge });
}

function linkTo({ name, base64 }) {
  const href = `data:application/octet-stream;base64,${base64}`;
  return html("a", { download: name, href }, `Download ${name}`);
}
