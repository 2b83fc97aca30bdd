// A signal's code, laid out for the reader to edit.

import { html } from "../../parts/elements.js";

/** The code as boxes to type in, with a column for each range. */
export class CodeTable {
  constructor(code, { onChoose, onEdit }) {
    const fields = {
      domain: { min: 0, max: code.length - 2, step: 1 },
      scale: { step: 0.1 },
      offset: { step: 1 },
    };
    this.columns = code.map((_, number) => {
      const boxes = Object.entries(fields).map(([name, bounds]) => {
        const input = html("input", {
          type: "number",
          ...bounds,
          "aria-label": `${name} of range ${number}`,
        });
        input.addEventListener("focus", () => onChoose(number));
        input.addEventListener("input", () => onEdit());
        return [name, input];
      });
      return Object.fromEntries(boxes);
    });
    this.headings = code.map((_, number) => html("span", {}, `range ${number}`));
    const rows = Object.keys(fields).flatMap((name) => [
      html("span", {}, name),
      ...this.columns.map((boxes) => boxes[name]),
    ]);
    this.element = html("div", { class: "fb-code" }, html("span"), ...this.headings, ...rows);
    this.element.style.setProperty("--ranges", code.length);
    this.code = code;
  }

  get code() {
    return this.columns.map(({ domain, scale, offset }) => ({
      domain: domain.valueAsNumber,
      scale: scale.valueAsNumber,
      offset: offset.valueAsNumber,
    }));
  }

  set code(code) {
    for (const [number, boxes] of this.columns.entries()) {
      for (const [name, input] of Object.entries(boxes)) input.value = code[number][name];
    }
  }

  /** What is wrong with the first box that cannot be used, or null. */
  get complaint() {
    const last = this.columns.length - 2;
    for (const [number, { domain, scale, offset }] of this.code.entries()) {
      if (!(Number.isInteger(domain) && domain >= 0 && domain <= last)) {
        return `The domain of range ${number} must be a whole number from 0 to ${last}.`;
      }
      if (!(Number.isFinite(scale) && Number.isFinite(offset))) {
        return `The scale and the offset of range ${number} must be numbers.`;
      }
    }
    return null;
  }

  highlight(chosen) {
    this.headings.forEach((heading, number) =>
      heading.classList.toggle("fb-chosen", number === chosen),
    );
  }
}
