// The reader's own photo, coded in the browser to a real file.

import { Buttons, Player, Slider } from "../parts/controls.js";
import { caption, controls, html, svg } from "../parts/elements.js";
import { brief } from "../parts/numbers.js";
import { toImageData } from "../parts/picture.js";
import { acceptDrops, fileButton } from "./encoder/chooser.js";
import { Comparison } from "./encoder/comparison.js";
import { Job } from "./encoder/job.js";
import { readPhoto } from "./encoder/photo.js";
import { aboutPhoto, aboutResult } from "./encoder/wording.js";

const TALLEST = 440;
const ITERATIONS = [0, 1, 2, 3, 4, 5, 6, 8, 12, null]; // the last is the decoded picture itself
const VIEWS = ["picture", "partition"];
const INVITATION = "or drop one here. It is coded by your browser, and never leaves your machine.";

export function show(root, data) {
  const widget = new EncoderWidget(root, data);
  widget.open(data.name, { picture: opaque(data.picture), fullSize: data.fullSize });
  return () => widget.close();
}

class EncoderWidget {
  #job = null;
  #name = "";
  #result = null; // the last that the job has given
  #filesChosen = 0;
  #newestOpened = 0; // counted among those chosen
  #beingRead = 0;

  constructor(root, data) {
    this.data = data;
    const ask = () => this.#ask();
    const take = (file) => this.#take(file);

    const { ratios } = data;
    const ratioText = (place) => `${brief(ratios[place], 6)}:1`;
    const amongRatios = { max: ratios.length - 1, value: data.opening, text: ratioText };
    this.ratio = new Slider("compression ratio", amongRatios, ask);
    const last = ITERATIONS.length - 1;
    const iterationText = (place) => ITERATIONS[place] ?? "decoded";
    this.iteration = new Slider("iteration", { max: last, value: last, text: iterationText }, ask);
    this.player = new Player(this.iteration);
    this.view = new Buttons("show", VIEWS, 0, () => this.#drawPartition());

    this.comparison = new Comparison(TALLEST);
    this.progress = html("progress", { "aria-label": "search for domains" });
    this.alert = html("div", { role: "alert" });
    this.note = html("div", { "aria-live": "polite" });
    this.caption = caption();
    this.link = html("a");
    this.offer = html("div", { class: "fb-offer" });

    const invitation = [fileButton("Choose a photo", take), " ", INVITATION];
    const facts = [this.note, this.progress, this.caption, this.offer];
    const layout = html(
      "div",
      { class: "fb-encoder" },
      html("div", { class: "fb-invitation" }, html("div", {}, ...invitation), this.alert),
      this.comparison.element,
      controls(this.ratio, this.iteration, this.player, this.view),
      html("div", { class: "fb-facts" }, ...facts),
    );
    root.append(layout);
    acceptDrops(root, take, (message) => this.#complain(message));
  }

  /** Begin on a photo, as `readPhoto` gives one, in the place of the last. */
  open(name, photo) {
    this.close();
    this.#name = name;
    this.#result = null;
    this.iteration.value = this.iteration.max;
    this.comparison.before.show(photo.picture);
    this.comparison.after.show(photo.picture);
    this.comparison.after.title = "original";
    this.note.textContent = aboutPhoto(photo);
    this.caption.textContent = "Searching for a domain for every square…";
    this.progress.value = 0;
    this.progress.hidden = false;
    this.#drawPartition();

    this.#job = new Job(this.data.worker, photo.picture, {
      onProgress: (share) => this.progress.setAttribute("value", share),
      onResult: (result) => this.#showResult(result),
      onFailure: (cause) => this.#fail(cause),
    });
    this.#ask();
  }

  close() {
    this.player.stop();
    this.#job?.cancel();
    URL.revokeObjectURL(this.link.href);
  }

  /** Files are read side by side, so one that was chosen earlier may be ready later. */
  async #take(file) {
    this.#filesChosen += 1;
    const turn = this.#filesChosen;
    this.#beingRead += 1;
    this.#complain("");
    this.#updateOffer();
    try {
      const photo = await readPhoto(file, this.data.longestSide);
      if (turn < this.#newestOpened) return;
      this.#newestOpened = turn;
      this.open(file.name.replace(/(.)\.[^.]*$/, "$1"), photo);
    } catch (error) {
      if (turn === this.#filesChosen) this.#complain(error.message);
    } finally {
      this.#beingRead -= 1;
      this.#updateOffer();
    }
  }

  get #wantedRatio() {
    return this.data.ratios[this.ratio.value];
  }

  #ask() {
    this.#job.request({ ratio: this.#wantedRatio, iteration: ITERATIONS[this.iteration.value] });
    this.#updateOffer();
  }

  #showResult(result) {
    const isNewFile = result.ratio !== this.#result?.ratio;
    this.#result = result;
    const stage = result.iteration === null ? "decoded" : `iteration ${result.iteration}`;
    this.comparison.after.show(result.picture);
    this.comparison.after.title = `left of the line: original; right: ${stage}`;
    this.caption.textContent = aboutResult(result);
    this.progress.hidden = true;
    if (!isNewFile) return;

    URL.revokeObjectURL(this.link.href);
    const blob = new Blob([result.file], { type: "application/octet-stream" });
    this.link.href = URL.createObjectURL(blob);
    this.link.download = `${this.#name}.fbk`;
    this.link.textContent = `Download ${this.link.download}`;
    this.#updateOffer();
    this.#drawPartition();
  }

  /** The link is on the page only while its file is of the latest photo, at the slider's ratio. */
  #updateOffer() {
    const isCurrent = this.#beingRead === 0 && this.#result?.ratio === this.#wantedRatio;
    if (!isCurrent) this.link.remove();
    else if (!this.link.isConnected) this.offer.append(this.link);
  }

  #drawPartition() {
    const isWanted = VIEWS[this.view.value] === "partition" && this.#result !== null;
    this.comparison.after.mark(...(isWanted ? outlines(this.#result.squares) : []));
  }

  #fail(cause) {
    this.#job.cancel();
    this.progress.hidden = true;
    this.caption.textContent = "";
    this.#complain(`“${this.#name}” could not be coded: ${cause}`);
  }

  #complain(message) {
    this.alert.textContent = message;
  }
}

/** Each square's top and left sides, in white with a shadow so that they show on any colour. */
function outlines(squares) {
  const sides = squares.map(({ top, left, size }) => `M${left} ${top + size}v${-size}h${size}`);
  const path = { d: sides.join(""), "stroke-width": 0.6 };
  const shadow = svg("path", { ...path, stroke: "#000", transform: "translate(0.7 0.7)" });
  return [shadow, svg("path", { ...path, stroke: "#fff" })];
}

/** A picture from Python, grey or RGB, with four values for a pixel as the encoder wants. */
function opaque(picture) {
  const { height, width, data } = toImageData(picture);
  return { height, width, values: data };
}
