// What the encoder's widget says of a photo and of its file.

import { brief, counted, fixed } from "../../parts/numbers.js";

const PROMISED = 0.97; // the share of its budget that a file fills, if it has a use for the bytes

/** What was done to a photo before it was coded. */
export function aboutPhoto({ picture, fullSize, wasTurned }) {
  const sizeOf = ({ height, width }) => `${width} × ${height}`;
  const size = `${sizeOf(picture)} pixels`;
  if (sizeOf(fullSize) === sizeOf(picture)) {
    return wasTurned
      ? `The picture was turned upright, and has ${size}.`
      : `The picture has ${size}.`;
  }
  const changes = wasTurned ? "turned upright, and reduced" : "reduced";
  return `The picture was ${changes} from ${sizeOf(fullSize)} to ${size}.`;
}

/** The numbers of one of the Worker's results. */
export function aboutResult({ file, rawBytes, budget, channels, squares, iteration, psnr }) {
  const ranges = counted(squares.length, "range") + (channels === 1 ? "" : " for its brightness");
  const ratio = brief(rawBytes / file.length);
  const stage = iteration === null ? "Decoded" : `After ${counted(iteration, "iteration")}`;
  const sentences = [
    `The file has ${counted(file.length, "byte")} (${ratio}:1), and ${ranges}.`,
    psnr === Infinity ? `${stage}, it is exact.` : `${stage}, its PSNR is ${fixed(psnr, 2)} dB.`,
  ];
  const allowed = `The ratio allows ${counted(budget, "byte")}`;
  if (file.length > budget) {
    sentences.push(`${allowed}, but this is the smallest file that the coder can make.`);
  } else if (file.length < PROMISED * budget) {
    sentences.push(`${allowed}, but the coder has no use for the rest.`);
  }
  return sentences.join(" ");
}
