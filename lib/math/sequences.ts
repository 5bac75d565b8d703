/** A loop, since `Array.from` takes ten times as long. */
export function sequence(length: number): number[] {
  const numbers: number[] = [];
  for (let at = 0; at + 1 <= length; at++) numbers.push(at);
  return numbers;
}

/** `sequence` as a typed array, for long runs. */
export function counting(length: number): Int32Array {
  const numbers = new Int32Array(length);
  for (let at = 0; at < length; at++) numbers[at] = at;
  return numbers;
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

/** The positions counted from `first`. */
export function shifted(positions: Float64Array | Int32Array, first: number): Int32Array {
  const rows = new Int32Array(positions.length);
  for (let at = 0; at < positions.length; at++) rows[at] = positions[at] - first;
  return rows;
}

export function distinctOf(sorted: Float64Array): Float64Array {
  return sorted.filter((value, at) => at === 0 || value !== sorted[at - 1]);
}
