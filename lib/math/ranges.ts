/** The positions [from, to). */
export interface Range {
  from: number;
  to: number;
}

/** Cuts [0, length) into even ranges of at most `most` positions. */
export function cut(length: number, most: number): Range[] {
  const pieces = Math.ceil(length / Math.max(1, Math.floor(most)));
  return sequence(pieces).map((piece) => share(length, piece, pieces));
}

/** The `piece`th of `pieces` even shares of [0, length). */
export function share(length: number, piece: number, pieces: number): Range {
  const size = Math.floor(length / pieces);
  const edge = (at: number): number => at * size + Math.min(at, length % pieces);
  return { from: edge(piece), to: edge(piece + 1) };
}

export function sequence(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

/** The first position in a sorted list whose value is at least `value`. */
export function lowerBound(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** `sequence` as a typed array, for long runs. */
export function counting(length: number): Int32Array {
  const numbers = new Int32Array(length);
  for (let at = 0; at < length; at++) numbers[at] = at;
  return numbers;
}
