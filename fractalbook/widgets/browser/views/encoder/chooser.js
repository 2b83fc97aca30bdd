// The two ways to hand a widget a file: a button, and dropping the file on it.

import { html } from "../../parts/elements.js";

/** A file input that looks like the other buttons. */
export function fileButton(text, onFile) {
  const input = html("input", { type: "file", accept: "image/*" });
  input.addEventListener("change", () => {
    const [file] = input.files;
    input.value = ""; // so that choosing the same file again is a change too
    if (file) onFile(file);
  });
  return html("label", { class: "fb-file-button" }, text, input);
}

/** Let a file be dropped on an element. Of several, the first is taken. */
export function acceptDrops(element, onFile, onRefusal) {
  function claim(event) {
    event.preventDefault(); // or the browser would leave the page for the file
    event.stopPropagation();
    element.classList.toggle("fb-dropping", event.type === "dragover");
  }

  for (const type of ["dragenter", "dragover", "dragleave"]) element.addEventListener(type, claim);
  element.addEventListener("drop", (event) => {
    claim(event);
    const item = [...event.dataTransfer.items].find(({ kind }) => kind === "file");
    const entry = item?.webkitGetAsEntry();
    const file = item?.getAsFile();
    if (entry?.isDirectory) onRefusal(`“${entry.name}” is a folder. Drop one picture from it.`);
    else if (file) onFile(file);
    else onRefusal("What was dropped is not a file. Save the picture first, and drop its file.");
  });
}
