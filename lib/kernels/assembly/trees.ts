// The inner loops of decision trees on binned rows: one byte for each feature.

/** Counts rows into a histogram of `bins` counters for each feature. */
export function countRows(
  rows: usize,
  width: i32,
  indexes: usize,
  count: i32,
  bins: i32,
  histogram: usize,
): void {
  const step = <usize>(bins << 2);
  for (let at = 0; at < count; at++) {
    const row = rows + <usize>load<u32>(indexes + (at << 2)) * width;
    let counters = histogram;
    let feature = 0;
    for (; feature + 4 <= width; feature += 4, counters += 4 * step) {
      const four = load<u32>(row + feature);
      increment(counters + ((four & 255) << 2));
      increment(counters + step + ((four >> 6) & 1020));
      increment(counters + 2 * step + ((four >> 14) & 1020));
      increment(counters + 3 * step + ((four >> 22) & 1020));
    }
    for (; feature < width; feature++, counters += step) {
      increment(counters + ((<u32>load<u8>(row + feature)) << 2));
    }
  }
}

/** Like `countRows`, but adds each row's weight. */
export function weighRows(
  rows: usize,
  width: i32,
  indexes: usize,
  count: i32,
  weights: usize,
  bins: i32,
  histogram: usize,
): void {
  for (let at = 0; at < count; at++) {
    const index = <usize>load<u32>(indexes + (at << 2));
    const weight = load<u32>(weights + (index << 2));
    for (let feature = 0; feature < width; feature++) {
      const counter =
        histogram + ((feature * bins + load<u8>(rows + index * width + feature)) << 2);
      store<u32>(counter, load<u32>(counter) + weight);
    }
  }
}

function increment(counter: usize): void {
  store<u32>(counter, load<u32>(counter) + 1);
}

export function subtract(from: usize, what: usize, counters: i32): void {
  for (let at = 0; at < counters << 2; at += 16) {
    v128.store(from + at, i32x4.sub(v128.load(from + at), v128.load(what + at)));
  }
}

/** Moves the rows whose bin is in [low, high] to the front, in order, and returns their count. */
export function partition(
  column: usize,
  width: i32,
  indexes: usize,
  count: i32,
  low: u32,
  high: u32,
  spare: usize,
): i32 {
  let left = 0;
  for (let at = 0; at < count; at++) {
    const index = load<u32>(indexes + (at << 2));
    store<u32>(indexes + (left << 2), index);
    store<u32>(spare + ((at - left) << 2), index);
    left += <i32>(<u32>load<u8>(column + <usize>index * width) - low <= high - low);
  }
  memory.copy(indexes + (left << 2), spare, (count - left) << 2);
  return left;
}

export function gather(rows: usize, width: i32, indexes: usize, count: i32, out: usize): void {
  for (let at = 0; at < count; at++) {
    const row = rows + <usize>load<u32>(indexes + (at << 2)) * width;
    for (let offset = 0; offset < width; offset += 16) {
      v128.store(out + at * width + offset, v128.load(row + offset));
    }
  }
}

// For scoring, each feature is a plane for each bit of its bins, in stripes of 512 rows. Any split's
// bitmap is a few logical operations on those, in a fraction of the memory that every bitmap would take.
const STRIPE_ROWS = 512;
const PLANE_BYTES = 64;
let planeCount = 0;

export function setPlanes(count: i32): void {
  planeCount = count;
}

const COLUMN = memory.data(STRIPE_ROWS, 16);

/** Slices `count` rows, which start a stripe, into planes. `featureBytes` parts two features' planes. */
export function slice(
  rows: usize,
  width: i32,
  count: i32,
  planes: usize,
  featureBytes: usize,
): void {
  for (let first = 0; first < count; first += STRIPE_ROWS) {
    const length = min(STRIPE_ROWS, count - first);
    for (let feature = 0; feature < width; feature++) {
      const column = rows + <usize>first * width + feature;
      for (let row = 0; row < length; row++)
        store<u8>(COLUMN + row, load<u8>(column + row * width));
      const out =
        planes + <usize>feature * featureBytes + (first / STRIPE_ROWS) * planeCount * PLANE_BYTES;
      for (let row = 0; row < STRIPE_ROWS; row += 16) {
        const bins = v128.load(COLUMN + row);
        for (let plane = 0; plane < planeCount; plane++) {
          store<u16>(
            out + plane * PLANE_BYTES + (row >> 3),
            i8x16.bitmask(i16x8.shl(bins, 7 - plane)),
          );
        }
      }
    }
  }
}

/** For each depth, the rows of the stripe that have reached it. */
const REACHED = memory.data(PLANE_BYTES * 16, 16);
const NODE_BYTES = 16;
const LEAF_OF_FIRST = -1;
const LEAF_OF_SECOND = -2;

/** Counts the stripe's rows that end in a leaf of the second class. A node is: feature, bin, equality, right. */
function descend(
  nodes: usize,
  index: i32,
  stripe: usize,
  featureBytes: usize,
  reached: usize,
): i32 {
  const node = nodes + index * NODE_BYTES;
  const feature = load<i32>(node);
  if (feature === LEAF_OF_FIRST) return 0;
  if (feature === LEAF_OF_SECOND) {
    let total: u64 = 0;
    for (let at = 0; at < PLANE_BYTES; at += 8) total += popcnt(load<u64>(reached + at));
    return <i32>total;
  }
  const bin = load<i32>(node, 4);
  const lower = i32x4.splat(load<i32>(node, 8) - 1);
  const planes = stripe + <usize>feature * featureBytes;
  const next = reached + PLANE_BYTES;
  for (let at = 0; at < PLANE_BYTES; at += 16) {
    // From the lowest bit up: a row passes if it does on this bit, or ties here and has passed so far.
    let passes = i32x4.splat(-1);
    for (let plane = 0; plane < planeCount; plane++) {
      const wanted = i32x4.splat(-((bin >> plane) & 1));
      const differs = v128.xor(v128.load(planes + plane * PLANE_BYTES + at), wanted);
      passes = v128.bitselect(v128.and(wanted, lower), passes, differs);
    }
    const arrived = v128.load(reached + at);
    v128.store(next + at, v128.and(arrived, passes));
    v128.store(reached + at, v128.andnot(arrived, passes));
  }
  const left = descend(nodes, index + 1, stripe, featureBytes, next);
  return left + descend(nodes, load<i32>(node, 12), stripe, featureBytes, reached);
}

/** How many rows, in every `step`th stripe from `firstStripe`, the tree gives to its second class. */
export function countSecond(
  nodes: usize,
  planes: usize,
  featureBytes: usize,
  count: i32,
  firstStripe: i32,
  step: i32,
): i32 {
  let total = 0;
  for (let stripe = firstStripe; stripe * STRIPE_ROWS < count; stripe += step) {
    for (let word = 0; word < 8; word++) {
      const left = count - stripe * STRIPE_ROWS - 64 * word;
      store<u64>(REACHED + (word << 3), left >= 64 ? -1 : ((<u64>1) << max(left, 0)) - 1);
    }
    total += descend(
      nodes,
      0,
      planes + <usize>stripe * planeCount * PLANE_BYTES,
      featureBytes,
      REACHED,
    );
  }
  return total;
}
