// From a reader's file to a picture that the encoder can take: upright, opaque and small enough.

import { isTurned } from "./exif.js";
import { reduced } from "./reducing.js";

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
  const picture = reduced(bitmap, longestSide);
  bitmap.close();
  return { picture, fullSize, wasTurned: isTurned(head) };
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
