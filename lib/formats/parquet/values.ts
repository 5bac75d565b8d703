import { sum } from '../../math/statistics.js';

/** Values as Parquet stores them. With `width` 0 they vary, and value i lies in [starts[i], ends[i]). */
export interface Values {
  count: number;
  width: number;
  bytes: Uint8Array;
  starts?: Int32Array;
  ends?: Int32Array;
}

export function fixedValues(bytes: Uint8Array, width: number): Values {
  return { count: bytes.length / width, width, bytes };
}

/** Values that lie end to end, with one more offset than there are values. */
export function varyingValues(bytes: Uint8Array, offsets: Int32Array): Values {
  return { count: offsets.length - 1, width: 0, bytes, starts: offsets, ends: offsets.subarray(1) };
}

/** Joins values that each lie end to end. */
export function joinValues(parts: readonly Values[], width: number): Values {
  if (parts.length === 1) return parts[0];
  const bytes = Buffer.allocUnsafeSlow(sum(parts.map((part) => part.bytes.length)));
  const offsets = new Int32Array(width > 0 ? 0 : sum(parts.map(({ count }) => count)) + 1);
  let [filled, next] = [0, 1];
  for (const { bytes: partBytes, ends, count } of parts) {
    for (let at = 0; ends && at < count; at++) offsets[next++] = filled + ends[at];
    bytes.set(partBytes, filled);
    filled += partBytes.length;
  }
  return width > 0 ? fixedValues(bytes, width) : varyingValues(bytes, offsets);
}
