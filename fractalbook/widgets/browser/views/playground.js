// Every coder on one picture. With a kernel, the reader may send it a picture of their own.

import { column, controls, html } from "../parts/elements.js";
import { showFrames } from "../parts/frames.js";

const PART_BYTES = 2 ** 21; // Jupyter closes a connection that sends too long a message

export function show(root, data, ask) {
  if (!ask) return showFrames(root, data, null);

  const chooser = html("input", { type: "file", accept: data.endings });
  const message = html("span", { role: "status" });
  const label = html("label", { class: "fb-choice" }, "Your picture", chooser);
  let shown = column();
  root.append(controls(label, message), shown);

  function open({ number, ...frames }) {
    const holder = column();
    shown.replaceWith(holder);
    shown = holder;
    showFrames(holder, frames, (request) => ask({ ...request, number }));
  }

  function say(role, words) {
    message.setAttribute("role", role);
    message.textContent = words;
  }

  async function send(file) {
    for (let start = 0; start < file.size || start === 0; start += PART_BYTES) {
      await ask({ partAt: start }, [await file.slice(start, start + PART_BYTES).arrayBuffer()]);
    }
    return ask({ open: file.name });
  }

  chooser.addEventListener("change", async () => {
    const [file] = chooser.files;
    if (!file) return;
    chooser.disabled = true;
    say("status", "Working…");
    try {
      const answer = await send(file);
      open(answer);
      say("status", answer.description);
    } catch (error) {
      say("alert", error.message);
    }
    chooser.value = ""; // so that the same file can be chosen again
    chooser.disabled = false;
  });
  open(data);
}
