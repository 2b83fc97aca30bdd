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

/** A row of buttons, one of which is down. Its value is the place of that one among `texts`. */
export class Buttons {
  #value = 0;

  constructor(label, texts, value, onChange) {
    this.min = 0;
    this.max = texts.length - 1;
    this.onChange = onChange;
    this.buttons = texts.map((text, place) => button(text, () => this.moveTo(place)));
    const group = { class: "fb-choice", role: "group", "aria-label": label };
    this.element = html("div", group, labelled(label), ...this.buttons);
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

/** The button that runs a control to its end. Touching the control stops it. */
export class Player {
  #timer = null;

  /** `next` gives the value after one. */
  constructor(control, { milliseconds = 700, next = (value) => value + 1 } = {}) {
    this.control = control;
    this.milliseconds = milliseconds;
    this.next = next;
    this.element = button("Play", () => (this.#timer === null ? this.play() : this.stop()));
    this.element.classList.add("fb-play");
    for (const event of ["input", "click"]) {
      control.element.addEventListener(event, () => this.stop());
    }
  }

  /** Take the first step now, or after a `delay` in milliseconds. */
  play(delay = 0) {
    this.element.textContent = "Pause";
    const advance = () => (this.element.isConnected ? this.#advance() : this.stop());
    this.#timer = setTimeout(() => {
      this.#timer = setInterval(advance, this.milliseconds);
      if (delay > 0) advance();
    }, delay);
    if (delay === 0) this.#advance();
  }

  stop() {
    clearInterval(this.#timer);
    this.#timer = null;
    this.element.textContent = "Play";
  }

  #advance() {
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
