const DIGIT_BITS = 11;
const DIGITS = 2 ** DIGIT_BITS;
/** Below this, counting the digits costs more than comparing. */
const MIN_COUNTED = 128;

/** The positions of the values that are not NaN, by rising value. Equal values keep their order. */
export function argsort(values: Float64Array): Int32Array {
  const rounded = new Float32Array(values.length);
  let order: Int32Array = new Int32Array(values.length);
  let length = 0;
  for (let at = 0; at < values.length; at++) {
    // Adding 0 turns −0 into 0.
    rounded[at] = Math.fround(values[at]) + 0;
    if (!Number.isNaN(values[at])) order[length++] = at;
  }
  order = order.subarray(0, length);
  const compare = (a: number, b: number): number => values[a] - values[b] || 0;
  if (length < MIN_COUNTED) return order.sort(compare);

  // A radix sort by the nearest 32-bit floats leaves few values to compare.
  const keys = new Int32Array(rounded.buffer);
  for (let at = 0; at < keys.length; at++) keys[at] ^= (keys[at] >> 31) | (1 << 31);
  let spare: Int32Array = new Int32Array(length);
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    distribute(keys, shift, order, spare);
    [order, spare] = [spare, order];
  }
  for (let from = 0, to = 1; from < length; from = to++) {
    let rises = true;
    for (; to < length && keys[order[to]] === keys[order[from]]; to++)
      rises &&= values[order[to - 1]] <= values[order[to]];
    if (!rises) order.subarray(from, to).sort(compare);
  }
  return order;
}

const starts = new Int32Array(DIGITS);

function distribute(keys: Int32Array, shift: number, from: Int32Array, to: Int32Array): void {
  starts.fill(0);
  for (let at = 0; at < from.length; at++) starts[(keys[from[at]] >>> shift) & (DIGITS - 1)]++;
  for (let digit = 0, before = 0; digit < DIGITS; digit++) {
    const count = starts[digit];
    starts[digit] = before;
    before += count;
  }
  for (let at = 0; at < from.length; at++)
    to[starts[(keys[from[at]] >>> shift) & (DIGITS - 1)]++] = from[at];
}
