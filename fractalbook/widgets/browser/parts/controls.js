// Sliders for quantities, and buttons or a menu for choices.
//
// Each control has an `element` and a `value`. It calls `onChange` when the reader changes it, and
// not when the program sets its value.

import { html } from "./elements.js";

export class Slider {
  /** `text` turns a value into the words beside the slider. */
  constructor(label, { min = 0, max, step = 1, value = min, text = String }, onChange) {
    this.text = text;
    this.input = html("input", { type: "range", min, max, step, "aria-label": label });
    this.readout = html("span", { class: "fb-readout" });
    this.element = html("label", { class: "fb-slider" }, labelled(label), this.input, this.readout);
    this.value = value;
    this.onChange = onChange;
    this.input.addEventListener("input", () => this.moveTo(this.input.valueAsNumber));
  }

  get value() {
    return this.input.valueAsNumber;
  }

  set value(value) {
    this.input.value = value;
    this.readout.textContent = this.text(this.value);
    this.input.setAttribute("aria-valuetext", this.readout.textContent);
  }

  get min() {
    return Number(this.input.min);
  }

  get max() {
    return Number(this.input.max);
  }

  set max(max) {
    this.input.max = max;
    this.value = Math.min(this.value, max);
  }

  /** Change the value as the reader would. */
  moveTo(value) {
    this.value = value;
    this.onChange();
  }
}

/** A slider along a list. Its `value` is a place in the list, and `chosen` is what stands there. */
export class ListSlider extends Slider {
  constructor(label, list, place, onChange, text = String) {
    super(label, { max: list.length - 1, value: place, text: (at) => text(list[at]) }, onChange);
    this.list = list;
  }

  get chosen() {
    return this.list[this.value];
  }
}

/** A row of buttons, one of which is down. Its value is the place of that one among `texts`. */
export class Buttons {
  #value = 0;

  constructor(label, texts, value, onChange) {
    this.min = 0;
    this.max = texts.length - 1;
    this.onChange = onChange;
    this.buttons = texts.map((text, place) => button(text, () => this.moveTo(place)));
    this.element = group(label, this.buttons);
    this.value = value;
  }

  get value() {
    return this.#value;
  }

  set value(value) {
    this.#value = value;
    this.buttons.forEach((each, place) => each.setAttribute("aria-pressed", place === value));
  }

  moveTo(value) {
    this.value = value;
    this.onChange();
  }
}

/** As `Buttons`, for choices that are too many to lay out. */
export class Menu {
  constructor(label, texts, value, onChange) {
    this.min = 0;
    this.max = texts.length - 1;
    this.onChange = onChange;
    const options = texts.map((text) => html("option", {}, text));
    this.select = html("select", { "aria-label": label }, ...options);
    this.element = html("label", { class: "fb-choice" }, labelled(label), this.select);
    this.value = value;
    this.select.addEventListener("change", () => onChange());
  }

  get value() {
    return this.select.selectedIndex;
  }

  set value(value) {
    this.select.selectedIndex = value;
  }

  moveTo(value) {
    this.value = value;
    this.onChange();
  }
}

export function button(text, onPress) {
  const element = html("button", { type: "button" }, text);
  element.addEventListener("click", () => onPress());
  return element;
}

/** Some buttons after a label. */
export function group(label, buttons) {
  const attributes = { class: "fb-choice", role: "group", "aria-label": label };
  return html("div", attributes, labelled(label), ...buttons);
}

/** The button that runs a control to its end. Touching the control stops it. */
export class Player {
  #timer = null;

  /** `next` gives the value after one. No step is taken while `isBusy` says so. */
  constructor(
    control,
    { milliseconds = 700, next = (value) => value + 1, isBusy = () => false } = {},
  ) {
    this.control = control;
    this.milliseconds = milliseconds;
    this.next = next;
    this.isBusy = isBusy;
    this.element = button("Play", () => (this.isPlaying ? this.stop() : this.#step()));
    this.element.classList.add("fb-play");
    for (const event of ["input", "click"]) {
      control.element.addEventListener(event, () => this.stop());
    }
  }

  get isPlaying() {
    return this.#timer !== null;
  }

  /** Take a step after so many milliseconds, and go on from there. */
  playAfter(delay) {
    this.element.textContent = "Pause";
    this.#timer = setTimeout(() => (this.element.isConnected ? this.#step() : this.stop()), delay);
  }

  stop() {
    clearTimeout(this.#timer);
    this.#timer = null;
    this.element.textContent = "Play";
  }

  /** From the end, a step goes back to the beginning. */
  #step() {
    this.playAfter(this.milliseconds);
    if (this.isBusy()) return;
    const { min, max, value } = this.control;
    this.control.moveTo(value >= max ? min : Math.min(this.next(value), max));
    if (this.control.value >= max) this.stop();
  }
}

/** Whether the reader has asked their system for nothing to move by itself. */
export function prefersStillness() {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}

function labelled(text) {
  return html("span", { class: "fb-label" }, text);
}
