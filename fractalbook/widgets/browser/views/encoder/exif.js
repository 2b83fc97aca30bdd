// Whether a JPEG asks to be turned. The browser does the turning, but does not say that it has.
//
// A JPEG is a row of segments, each a marker and a length. The EXIF segment holds a small TIFF
// file, whose first directory lists tags in entries of twelve bytes. One tag is the orientation.

const START_OF_IMAGE = 0xffd8;
const EXIF_MARKER = 0xffe1;
const EXIF_NAME = 0x45786966; // "Exif"
const LITTLE_ENDIAN = 0x4949; // "II"
const ENTRY_BYTES = 12;
const ORIENTATION_TAG = 0x0112;
const UPRIGHT = 1;

/** Whether the first bytes of a file are those of a JPEG that is not stored upright. */
export function isTurned(head) {
  try {
    return orientationOf(new DataView(head.buffer)) > UPRIGHT;
  } catch (error) {
    if (error instanceof RangeError) return false; // the bytes ran out before any orientation
    throw error;
  }
}

function orientationOf(bytes) {
  if (bytes.getUint16(0) !== START_OF_IMAGE) return UPRIGHT;
  let segment = 2;
  while (bytes.getUint16(segment) !== EXIF_MARKER || bytes.getUint32(segment + 4) !== EXIF_NAME) {
    segment += 2 + bytes.getUint16(segment + 2);
  }
  const tiff = segment + 10;
  const isLittleEndian = bytes.getUint16(tiff) === LITTLE_ENDIAN;
  const shortAt = (place) => bytes.getUint16(place, isLittleEndian);
  const directory = tiff + bytes.getUint32(tiff + 4, isLittleEndian);
  for (let index = 0; index < shortAt(directory); index++) {
    const entry = directory + 2 + index * ENTRY_BYTES;
    if (shortAt(entry) === ORIENTATION_TAG) return shortAt(entry + 8);
  }
  return UPRIGHT;
}
