// Passes over the rows of a leaf, which are a list of row numbers in rising order.

import { RIGHT_BINS } from './layout';

/** Rows are summed in batches, eight features at a time, so that those features' counters stay in the cache. */
const BATCH_ROWS = 512;
const BATCH_GRADIENTS = memory.data(8 * BATCH_ROWS, 64);
const BATCH_BINS = memory.data(8 * BATCH_ROWS, 64);
const BATCH_STARTS = memory.data(4 * BATCH_ROWS, 64);

/**
 * Adds up packed gradients by bin. The matrix is row-major, and a feature's counters lie `step` bytes
 * after the last one's. The histogram needs room for a multiple of four features.
 */
export function sumHistogram(
  matrix: usize,
  width: i32,
  indexes: usize,
  count: i32,
  gradients: usize,
  step: usize,
  histogram: usize,
): void {
  memory.fill(histogram, 0, step * width);
  for (let first = 0; first < count; first += BATCH_ROWS) {
    const rows = min(BATCH_ROWS, count - first);
    for (let at = 0; at < rows; at++) {
      const row = <usize>load<u32>(indexes + ((first + at) << 2));
      store<u64>(BATCH_GRADIENTS + (at << 3), load<u64>(gradients + (row << 3)));
      store<u32>(BATCH_STARTS + (at << 2), matrix + row * width);
    }
    for (let feature = 0; feature < width; feature += 8)
      sumEight(feature, min(8, width - feature), rows, step, histogram + feature * step);
  }
}

function sumEight(first: i32, features: i32, rows: i32, step: usize, counters: usize): void {
  const mask = <u64>-1 >> (64 - 8 * features);
  for (let at = 0; at < rows; at++)
    store<u64>(
      BATCH_BINS + (at << 3),
      load<u64>(load<u32>(BATCH_STARTS + (at << 2)) + first) & mask,
    );
  for (let at: usize = 0; at < <usize>(rows << 3); at += 8) {
    const packed = load<u64>(at, BATCH_GRADIENTS);
    const bins = load<u64>(at, BATCH_BINS);
    inline.always(addFour(counters, step, <u32>bins, packed));
    if (features > 4) inline.always(addFour(counters + 4 * step, step, <u32>(bins >> 32), packed));
  }
}

/** All four are loaded before any is stored, so that no load waits on a store that might be to the same place. */
function addFour(counters: usize, step: usize, bins: u32, packed: u64): void {
  const a = counters + ((bins & 255) << 3);
  const b = counters + step + ((bins >> 5) & 2040);
  const c = counters + 2 * step + ((bins >> 13) & 2040);
  const d = counters + 3 * step + ((bins >> 21) & 2040);
  const sumA = load<u64>(a) + packed;
  const sumB = load<u64>(b) + packed;
  const sumC = load<u64>(c) + packed;
  const sumD = load<u64>(d) + packed;
  store<u64>(a, sumA);
  store<u64>(b, sumB);
  store<u64>(c, sumC);
  store<u64>(d, sumD);
}

export function subtractHistogram(from: usize, what: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(from + at, i64x2.sub(v128.load(from + at), v128.load(what + at)));
  }
}

const GOES_RIGHT = memory.data(256);

/** Moves the rows that go left to the front, keeps each side in order, and returns how many went left. */
export function partitionRows(
  column: usize,
  indexes: usize,
  count: i32,
  split: usize,
  spare: usize,
): i32 {
  for (let bin = 0; bin < 256; bin++) {
    store<u8>(
      GOES_RIGHT + bin,
      ((load<u8>(split + RIGHT_BINS + (bin >> 3)) >> (<u8>bin & 7)) & 1) << 2,
    );
  }
  let left = indexes;
  let right = spare;
  for (let next = indexes; next < indexes + ((<usize>count) << 2); next += 4) {
    const row = load<u32>(next);
    const step = <usize>load<u8>(GOES_RIGHT + load<u8>(column + row));
    // Written to both sides, since a branch here would be mispredicted.
    store<u32>(left, row);
    store<u32>(right, row);
    left += 4 - step;
    right += step;
  }
  memory.copy(left, spare, right - spare);
  return <i32>((left - indexes) >> 2);
}

export function addLeafValue(scores: usize, indexes: usize, count: i32, value: f32): void {
  for (let next = indexes; next < indexes + ((<usize>count) << 2); next += 4) {
    const score = scores + ((<usize>load<u32>(next)) << 2);
    store<f32>(score, load<f32>(score) + value);
  }
}

/** From row-major bins to columns that lie `stride` bytes apart. */
export function transpose(
  matrix: usize,
  width: i32,
  rows: i32,
  columns: usize,
  stride: usize,
): void {
  for (let first = 0; first < rows; first += 256) {
    const end = min(rows, first + 256);
    for (let feature = 0; feature < width; feature++) {
      const column = columns + feature * stride;
      let cell = matrix + <usize>first * width + feature;
      for (let row = first; row < end; row++, cell += width)
        store<u8>(column + row, load<u8>(cell));
    }
  }
}
