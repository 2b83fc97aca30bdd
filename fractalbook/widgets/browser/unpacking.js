// Undoes `_packing.py`, which puts NumPy's arrays into JSON.

import { Plane } from "./engine/plane.js";

const ARRAYS = {
  uint8: Uint8Array,
  int16: Int16Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

export function bytesOf(base64) {
  return Uint8Array.from(atob(base64), (character) => character.codePointAt(0));
}

/** A row becomes a typed array, a grid a `Plane`, and colour { height, width, values }. */
function unpackArray({ type, shape, base64 }) {
  const values = new ARRAYS[type](bytesOf(base64).buffer);
  const [height, width] = shape;
  if (shape.length === 1) return values;
  return shape.length === 2 ? new Plane(height, width, values) : { height, width, values };
}

/** A table is sent as columns, and used as an object for each row. */
function unpackTable(table) {
  const columns = Object.entries(unpack(table));
  const [[, first]] = columns;
  return Array.from(first, (_, row) =>
    Object.fromEntries(columns.map(([name, values]) => [name, values[row]])),
  );
}

export function unpack(data) {
  if (data === null || typeof data !== "object") return data;
  if (Array.isArray(data)) return data.map(unpack);
  if (data.packedArray) return unpackArray(data.packedArray);
  if (data.packedTable) return unpackTable(data.packedTable);
  return Object.fromEntries(Object.entries(data).map(([name, value]) => [name, unpack(value)]));
}
