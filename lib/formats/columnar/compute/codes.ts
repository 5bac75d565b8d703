import { type Data, DataType, type Vector } from 'apache-arrow';
import { codesOfRanges } from '../../../kernels/string-kernel.js';
import { mix } from '../../../math/random.js';
import { splitRange } from '../../../math/ranges.js';
import { bitAt } from './bits.js';
import { textAt } from './cell-text.js';
import { concatData } from './concat.js';
import { withNulls } from './numbers.js';

/** A kernel's memory never shrinks. */
const TEXTS_AT_ONCE = 2 ** 14;

/** A code for each cell that is equal where the cells are, with NaN for null. */
export function codesOf(data: Data): Float64Array {
  const { type, length, values, valueOffsets, stride } = data;
  const codes = new Float64Array(length);
  if (DataType.isNull(type) || length === 0) return codes.fill(Number.NaN);
  if (DataType.isDictionary(type)) {
    const entries = codesOf(concatData(type.dictionary, (data.dictionary as Vector).data));
    for (let row = 0; row < length; row++) codes[row] = entries[Number(values[row])];
  } else if (data.children.length > 0) {
    // Such as the intervals that pandas cuts a number into.
    for (let row = 0; row < length; row++) {
      const bytes = Buffer.from(textAt(data, row));
      codes[row] = hashBytes(bytes, 0, bytes.length);
    }
  } else if (DataType.isBool(type)) {
    for (let row = 0; row < length; row++) codes[row] = hashWords(Number(bitAt(values, row)), 1);
  } else if (valueOffsets) {
    for (const { from, to } of splitRange(length, TEXTS_AT_ONCE)) {
      const offsets = new Int32Array(to - from + 1);
      const first = Number(valueOffsets[from]);
      for (let at = 0; at < offsets.length; at++)
        offsets[at] = Number(valueOffsets[from + at]) - first;
      const bytes = values.subarray(first, Number(valueOffsets[to]));
      codes.set(codesOfRanges(bytes, offsets, offsets.subarray(1), to - from), from);
    }
  } else {
    const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
    const size = stride * values.BYTES_PER_ELEMENT;
    for (let row = 0; row < length; row++) {
      codes[row] = hashBytes(bytes, row * size, (row + 1) * size);
      if (DataType.isFloat(type) && Number.isNaN(values[row])) codes[row] = Number.NaN;
    }
  }
  return withNulls(data, codes);
}

function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let low = end - start;
  let high = 0x2f8b1d47;
  for (let at = start; at < end; at++) {
    low = Math.imul(low ^ bytes[at], 0x2c1b3c6d);
    high = Math.imul((high << 11) | (high >>> 21), 0x297a2d39) + bytes[at];
    low ^= low >>> 15;
  }
  return hashWords(low, high);
}

function hashWords(low: number, high: number): number {
  const first = mix(low + mix(high));
  return (mix(high ^ first) >>> 12) * 2 ** 32 + (first >>> 0);
}
