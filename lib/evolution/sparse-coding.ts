import type { RandomStream } from '../math/random.js';
import { concatenate } from '../store/arrays.js';
import { type Coding, REDRAWN_SHARE } from './chc.js';

/** A sorted set of exactly `size` rows out of `rows` (Triguero et al., 2017). */
export function sparseCoding(rows: number, size: number): Coding<Uint32Array> {
  return {
    threshold: Math.floor(size / 2),
    random: (stream) => filledTo(new Uint32Array(0), size, rows, stream),
    hamming: (a, b) => 2 * (size - sharedCount(a, b)),

    /** Keeps the common rows, and swaps half of the others. */
    cross(a, b, stream) {
      const others = size - sharedCount(a, b);
      const leaving = (): Uint8Array =>
        stream.shuffle(new Uint8Array(others).fill(1, 0, others >> 1));
      return exchange(a, b, leaving(), leaving());
    },

    diverge: (best, stream) =>
      filledTo(
        best.filter(() => stream.unit() >= REDRAWN_SHARE),
        size,
        rows,
        stream,
      ),
  };
}

/** Swaps the rows that one parent lacks and that are marked, in order, in `leavingA` and `leavingB`. */
export function exchange(
  a: Uint32Array,
  b: Uint32Array,
  leavingA: Uint8Array,
  leavingB: Uint8Array,
): [Uint32Array, Uint32Array] {
  const size = a.length;
  const first = new Uint32Array(size);
  const second = new Uint32Array(size);
  let inFirst = 0;
  let inSecond = 0;
  for (let inA = 0, inB = 0, ownA = 0, ownB = 0; inA < size || inB < size; ) {
    if (inB === size || (inA < size && a[inA] < b[inB])) {
      if (leavingA[ownA++]) second[inSecond++] = a[inA++];
      else first[inFirst++] = a[inA++];
    } else if (inA === size || b[inB] < a[inA]) {
      if (leavingB[ownB++]) first[inFirst++] = b[inB++];
      else second[inSecond++] = b[inB++];
    } else {
      first[inFirst++] = a[inA++];
      second[inSecond++] = b[inB++];
    }
  }
  return [first, second];
}

function sharedCount(a: Uint32Array, b: Uint32Array): number {
  let shared = 0;
  // Without branches, which random sets would mispredict half the time.
  for (let inA = 0, inB = 0; inA < a.length && inB < b.length; ) {
    const notAbove = Number(a[inA] <= b[inB]);
    const notBelow = Number(a[inA] >= b[inB]);
    shared += notAbove & notBelow;
    inA += notAbove;
    inB += notBelow;
  }
  return shared;
}

/** A sorted set brought to exactly `size` rows out of `rows`, by dropping or adding random ones. */
export function filledTo(
  set: Uint32Array,
  size: number,
  rows: number,
  stream: RandomStream,
): Uint32Array {
  if (set.length >= size) return stream.shuffle(set.slice(), size).slice(0, size).sort();
  if (2 * size > rows) {
    // So few rows are free that drawing blindly would mostly hit taken ones.
    const taken = new Set(set);
    const free = new Uint32Array(rows).map((_, row) => row).filter((row) => !taken.has(row));
    return unionOf([set, stream.shuffle(free, size - set.length).subarray(0, size - set.length)]);
  }
  const drawn = new Uint32Array(size - set.length).map(() => stream.below(rows));
  const grown = unionOf([set, drawn]);
  return grown.length === size ? grown : filledTo(grown, size, rows, stream);
}

/** Every row of any of the lists, sorted, once. */
export function unionOf(lists: readonly Uint32Array[]): Uint32Array {
  const all = concatenate(Uint32Array, lists).sort();
  let count = 0;
  for (let at = 0; at < all.length; at++)
    if (at === 0 || all[at] !== all[count - 1]) all[count++] = all[at];
  return all.subarray(0, count);
}
