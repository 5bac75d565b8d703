import { mix } from './random.js';

export function columnOf(values: Float64Array, width: number, axis: number): Float64Array {
  const column = new Float64Array(values.length / width);
  for (let row = 0; row < column.length; row++) column[row] = values[row * width + axis];
  return column;
}

/** Copies some rows out of a row-major matrix. */
export function pickRows(
  values: Float64Array,
  width: number,
  rows: ArrayLike<number>,
  picked: Float64Array = new Float64Array(rows.length * width),
): Float64Array {
  for (let at = 0, out = 0; at < rows.length; at++) {
    const start = rows[at] * width;
    for (let axis = 0; axis < width; axis++) picked[out++] = values[start + axis];
  }
  return picked;
}

/** A 52-bit hash of some columns of each row. */
export function hashRows(
  values: Float64Array,
  width: number,
  axes: readonly number[],
): Float64Array {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  const hashes = new Float64Array(values.length / width);
  for (let row = 0; row < hashes.length; row++) {
    let low = 1;
    let high = 2;
    for (let place = 0; place < axes.length; place++) {
      const at = row * width + axes[place];
      // NaN has many bit patterns, and 0 two.
      const plain = !Number.isNaN(values[at]) && values[at] !== 0;
      low = mix(
        (low + (plain ? words[2 * at] : Number(values[at] === 0)) + Math.imul(high, 31)) | 0,
      );
      high = (mix(high ^ (plain ? words[2 * at + 1] : 0)) + low) | 0;
    }
    hashes[row] = (mix(high) >>> 12) * 2 ** 32 + (mix(low ^ high) >>> 0);
  }
  return hashes;
}

/** Where each row of these sizes starts, and then where the last ends. */
export function startsOf(sizes: Int32Array): Float64Array {
  const starts = new Float64Array(sizes.length + 1);
  for (let row = 0; row < sizes.length; row++) starts[row + 1] = starts[row] + sizes[row];
  return starts;
}

/** Copies some rows out of values whose rows have different sizes. */
export function pickRagged(
  values: Float64Array,
  sizes: Int32Array,
  rows: Int32Array,
): Float64Array {
  const starts = startsOf(sizes);
  const picked = new Float64Array(rows.reduce((total, row) => total + sizes[row], 0));
  for (let at = 0, out = 0; at < rows.length; out += sizes[rows[at++]])
    picked.set(values.subarray(starts[rows[at]], starts[rows[at] + 1]), out);
  return picked;
}
