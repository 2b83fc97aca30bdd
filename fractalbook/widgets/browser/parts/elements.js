// Making elements. A string is always put in as text, so no name or caption can become markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

/** An HTML element, as in `html("p", { class: "note" }, "some text")`. */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** The same for SVG. The address names the language, and nothing is fetched from it. */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Parts side by side, which wrap on a phone. A part is an element, or has one as `element`. */
export function row(...parts) {
  return html("div", { class: "fb-row" }, ...parts.map(elementOf));
}

/** Parts one above another. */
export function column(...parts) {
  return html("div", { class: "fb-column" }, ...parts.map(elementOf));
}

/** A widget's controls, which are left out in print. */
export function controls(...parts) {
  return html("div", { class: "fb-controls" }, ...parts.map(elementOf));
}

/** The line that gives the numbers. Screen readers read it out when it changes. */
export function caption() {
  return html("div", { class: "fb-caption", "aria-live": "polite" });
}

/** Give a part of a row `share` shares of the width, and wrap it rather than go below `least`. */
export function sized(part, share, least = 140) {
  const element = elementOf(part);
  element.style.flex = `${share} 1 0`;
  element.style.minWidth = `min(${least}px, 100%)`;
  return element;
}

function elementOf(part) {
  return part.element ?? part;
}
