// The panels of a frame that Python has drawn, laid out to fit one screen.

import { html, row, sized, svg } from "./elements.js";
import { WIDEST_BLOCKY } from "./picture.js";

const TALLEST = 380; // of all the panels together, with their titles
const TALLEST_ASIDE = 165;
const NARROWEST = 440; // many panels are let grow tall, rather than made too small to read
const TITLE_AND_GAP = 27;

/** One picture, perhaps partly under another, with its marks and its title. */
class StoredPanel {
  constructor() {
    this.image = html("img", { class: "dark-light", decoding: "sync" });
    this.cover = html("img", { class: "dark-light fb-cover", decoding: "sync" });
    this.overlay = svg("svg", { "aria-hidden": true });
    this.surface = html("div", { class: "fb-picture" }, this.image, this.overlay);
    this.heading = html("div", { class: "fb-title" });
    this.element = html("div", { class: "fb-panel" }, this.surface, this.heading);
  }

  show({ title, height, width, isChart, picture, cover, marks }, store) {
    this.height = height;
    this.width = width;
    this.heading.textContent = title;
    this.surface.classList.toggle("fb-pixels", width <= WIDEST_BLOCKY && !isChart);
    Object.assign(this.image, { alt: title, height, width, src: store.pictures[picture] });
    if (cover) {
      Object.assign(this.cover, { alt: title, src: store.pictures[cover.picture] });
      this.cover.style.clipPath = `inset(0 ${100 - cover.percent}% 0 0)`;
      this.image.after(this.cover);
    } else {
      this.cover.remove();
    }
    this.overlay.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.overlay.innerHTML = store.marks[marks]; // made by `_model.py`, of numbers alone
  }
}

export class Stage {
  constructor() {
    /** It is always the same one, so it keeps the pointer and the focus from frame to frame. */
    this.first = new StoredPanel();
    this.panels = [this.first];
    this.aside = html("div", { class: "fb-stage fb-aside" });
    this.element = row(this.first, this.aside);
  }

  show({ panels, hasAside }, store) {
    while (this.panels.length < panels.length) this.panels.push(new StoredPanel());
    for (const [place, panel] of this.panels.entries()) {
      panel.element.hidden = place >= panels.length;
      if (panel.element.hidden) continue;
      panel.show(panels[place], store);
      panel.element.style.width = `calc(${100 * panels[place].share}% - 8px)`;
      panel.surface.style.maxWidth = hasAside
        ? `${(TALLEST_ASIDE * panel.width) / panel.height}px`
        : "";
      const holder = hasAside ? this.aside : this.element;
      if (place > 0 && panel.element.parentElement !== holder) holder.append(panel.element);
    }
    this.aside.hidden = !hasAside;
    this.element.className = hasAside ? "fb-row" : "fb-stage";
    if (hasAside) {
      sized(this.first, 1, 280);
      sized(this.aside, 1, 280);
      this.first.surface.style.maxWidth = `${(TALLEST * this.first.width) / this.first.height}px`;
    } else {
      this.element.style.maxWidth = panels.length > 0 ? `${widthToFit(panels)}px` : "";
    }
  }
}

/** The width at which the panels, in rows that their shares fill, are as tall as they may be. */
function widthToFit(panels) {
  const rows = []; // each one's height, as a share of the width
  let room = 0; // the share of the width that is left in the last row
  for (const { share, height, width } of panels) {
    if (share > room + 1e-3) {
      rows.push(0);
      room = 1;
    }
    room -= share;
    rows[rows.length - 1] = Math.max(rows.at(-1), (share * height) / width);
  }
  const heightForPictures = TALLEST - (rows.length - 1) * TITLE_AND_GAP;
  return Math.max(heightForPictures / rows.reduce((total, height) => total + height), NARROWEST);
}
