// From a reader's file to a picture that the encoder can take: upright, opaque and small enough.

import { html } from "../../parts/elements.js";
import { isTurned } from "./exif.js";

const HEAD_BYTES = 2 ** 17; // enough to hold a JPEG's EXIF data

// Pictures that some browsers cannot read, by how their files begin.
const RARE_FORMATS = [
  { format: "HEIC", start: /^.{4}ftyp(hei|hev|mif1)/s },
  { format: "TIFF or a camera's raw file", start: /^(II\*|MM.\*)/s },
  { format: "JPEG XL", start: /^(\u00FF\n|.{4}JXL )/s },
  { format: "SVG", start: /^\s*(<\?xml.*?)?<svg/s },
];

/**
 * The `picture` in a file, with no side over `longestSide`; its `fullSize`; and whether it
 * `wasTurned` upright. If there is none, the error's message names the file and the cause.
 */
export async function readPhoto(file, longestSide) {
  const head = await headOf(file);
  const bitmap = await createImageBitmap(file).catch(() => {
    throw new Error(`“${file.name}” ${whyUnreadable(head)}`);
  });
  const fullSize = { height: bitmap.height, width: bitmap.width };
  const canvas = reduced(bitmap, longestSide);
  bitmap.close();
  const { height, width, data } = canvas
    .getContext("2d")
    .getImageData(0, 0, canvas.width, canvas.height);
  return { picture: { height, width, values: data }, fullSize, wasTurned: isTurned(head) };
}

async function headOf(file) {
  const buffer = await file
    .slice(0, HEAD_BYTES)
    .arrayBuffer()
    .catch(() => {
      throw new Error(
        `“${file.name}” could not be opened. It may be a folder, or have been moved.`,
      );
    });
  if (buffer.byteLength === 0) throw new Error(`“${file.name}” is empty.`);
  return new Uint8Array(buffer);
}

function whyUnreadable(head) {
  const text = String.fromCodePoint(...head.subarray(0, 256));
  const rare = RARE_FORMATS.find(({ start }) => start.test(text));
  if (rare) return `is ${rare.format}, which this browser cannot read. Save it as JPEG or PNG.`;
  return "is not a picture that this browser can read, or it is damaged. Try a JPEG or a PNG.";
}

/**
 * The picture on a white canvas, with no side over `longestSide`. A browser that shrinks by much at
 * once may skip pixels, and make false patterns. So no step here shrinks by more than half.
 */
function reduced(bitmap, longestSide) {
  const factor = Math.max(bitmap.height / longestSide, bitmap.width / longestSide, 1);
  const height = Math.max(Math.round(bitmap.height / factor), 1);
  const width = Math.max(Math.round(bitmap.width / factor), 1);
  const halvings = Math.max(Math.ceil(Math.log2(factor)) - 1, 0);
  let current = bitmap;
  for (let multiple = 2 ** halvings; multiple >= 1; multiple /= 2) {
    current = drawnOnWhite(current, multiple * height, multiple * width);
  }
  return current;
}

function drawnOnWhite(source, height, width) {
  const canvas = html("canvas", { height, width });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.fillStyle = "white";
  context.fillRect(0, 0, width, height);
  context.imageSmoothingQuality = "high";
  context.drawImage(source, 0, 0, width, height);
  return canvas;
}
