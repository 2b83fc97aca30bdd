// The encoder as a Worker, so that the page stays alive while it searches.
//
// It is first sent { picture }, and reports { progress } from 0 to 1 as it searches. After that,
// each { ratio, iteration } is answered with { result }: the file for that compression ratio, and
// the picture after so many iterations of its decoder. With null, it is the decoded picture.

import { picturePsnr } from "./colour.js";
import { Decoder } from "./decoder.js";
import { Encoder } from "./encoder.js";

const PROGRESS_STEP = 0.02;

let original = null;
let encoder = null;
let latest = null; // the last file made, which serves while only the iteration changes

self.addEventListener("message", ({ data: { picture, ratio, iteration } }) => {
  if (picture) search(picture);
  else self.postMessage({ result: resultFor(ratio, iteration) });
});

function search(picture) {
  let reported = 0;
  original = picture;
  encoder = new Encoder(picture, (progress) => {
    if (progress < reported + PROGRESS_STEP) return;
    reported = progress;
    self.postMessage({ progress });
  });
}

function resultFor(ratio, iteration) {
  if (latest?.facts.ratio !== ratio) latest = encoded(ratio);
  const picture = iteration === null ? latest.decoded : latest.decoder.iterate(iteration);
  return { ...latest.facts, iteration, picture, psnr: picturePsnr(original, picture) };
}

function encoded(ratio) {
  const { height, width, channels } = encoder;
  const rawBytes = height * width * channels;
  const budget = Math.floor(rawBytes / ratio);
  const { file, codes } = encoder.encode(budget);
  const decoder = new Decoder(height, width, codes);
  const [luma] = codes;
  const squares = luma.leaves.map(({ square: { top, left, size } }) => ({ top, left, size }));
  const facts = { ratio, channels, rawBytes, budget, file, squares };
  return { facts, decoder, decoded: decoder.picture() };
}
