// One picture in the hands of a Worker, which runs `engine/quadtree/worker.js`.

/** The Worker is asked one thing at a time. Of what is wanted meanwhile, only the last is asked. */
export class Job {
  #worker;
  #address;
  #isBusy = false;
  #waiting = null;

  constructor(script, picture, { onProgress, onResult, onFailure }) {
    this.#address = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
    this.#worker = new Worker(this.#address);
    this.#listen("error", (event) => onFailure(event.message ?? "this page may not run a Worker"));
    this.#listen("message", ({ data: { progress, result } }) => {
      if (!result) return onProgress(progress);
      this.#isBusy = false;
      this.#askNext();
      return onResult(result);
    });
    this.#worker.postMessage({ picture });
  }

  /** Ask for the result of { ratio, iteration }. */
  request(settings) {
    this.#waiting = settings;
    this.#askNext();
  }

  /** Stop the Worker. Nothing more is heard of it, even if it has been sent already. */
  cancel() {
    this.#worker?.terminate();
    this.#worker = null;
    URL.revokeObjectURL(this.#address);
  }

  #listen(type, listener) {
    this.#worker.addEventListener(type, (event) => this.#worker && listener(event));
  }

  #askNext() {
    if (this.#isBusy || this.#waiting === null) return;
    this.#worker?.postMessage(this.#waiting);
    this.#waiting = null;
    this.#isBusy = true;
  }
}
