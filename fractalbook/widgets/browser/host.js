// What stands between a view and wherever it is shown.
//
// A view is a module in `views` that exports `show(root, data, ask)`. It fills the element `root`,
// and may return a function that tidies up. `ask(request, buffers)` puts a question to Python and
// promises the answer; where there is no kernel, it is null.
//
// `render` is anywidget's contract. In Jupyter its `model` is the kernel's widget, and on the site
// it is a stand-in that holds the same data.

import { html } from "./parts/elements.js";
import { unpack } from "./unpacking.js";

export function render(show, { model, el }) {
  const root = html("div", {
    class: "fb-widget mathjax_ignore",
    role: "group",
    "aria-label": model.get("title"),
    "data-lm-suppress-shortcuts": true, // or JupyterLab would take the arrow keys
  });
  // The site turns its pages with the arrow keys, and here they belong to the controls.
  root.addEventListener("keydown", (event) => {
    if (event.key.startsWith("Arrow")) event.stopPropagation();
  });
  // Whatever is there already, such as a still, stays if the view should fail.
  const tidy = show(root, unpack(model.get("data")), model.send ? askerFor(model) : null);
  el.replaceChildren(html("style", {}, model.get("stylesheet")), root);
  return tidy;
}

function askerFor(model) {
  const waiting = new Map();
  model.on("msg:custom", ({ id, answer, error }) => {
    const promise = waiting.get(id); // another view of the same widget may have asked
    waiting.delete(id);
    if (error === undefined) promise?.resolve(unpack(answer));
    else promise?.reject(new Error(error));
  });
  return (request, buffers = []) =>
    new Promise((resolve, reject) => {
      const id = String(Math.random());
      waiting.set(id, { resolve, reject });
      model.send({ id, request }, undefined, buffers);
    });
}

/** Show a view in the place of its still, from the script that follows the still and the data. */
export function renderInPage(show, script) {
  const holder = script.parentElement;
  const state = JSON.parse(holder.querySelector('script[type="application/json"]').textContent);
  render(show, { model: { get: (name) => state[name] }, el: holder });
}
