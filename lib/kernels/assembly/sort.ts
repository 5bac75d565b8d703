// A radix sort of doubles. An item holds 32 bits of a value's key above the value's position.

const COUNTERS: usize = memory.data(4 * 256 * 4);
/** Up to so many items, counting their digits costs more than inserting each. */
const MAX_INSERTED = 24;

/** Bits whose order as an unsigned integer is that of the doubles. Adding 0 turns −0 into 0. */
function keyOf(value: f64): u64 {
  const bits = reinterpret<i64>(value + 0.0);
  return <u64>(bits ^ ((bits >> 63) | i64.MIN_VALUE));
}

/** Writes the positions of the values that are not NaN, in a stable rising order, and returns how many they are. */
export function argsort(values: usize, count: i32, items: usize, spare: usize, order: usize): i32 {
  let length = 0;
  for (let at = 0; at < count; at++) {
    const value = load<f64>(values + (at << 3));
    store<u64>(items + (length << 3), ((keyOf(value) >> 32) << 32) | <u64>at);
    length += <i32>!isNaN(value);
  }
  sortItems(items, length, spare);
  // The keys' high halves leave few ties, which their low halves settle.
  for (let from = 0, to = 1; from < length; from = to++) {
    const high = load<u32>(items + (from << 3), 4);
    while (to < length && load<u32>(items + (to << 3), 4) === high) to++;
    if (to - from > 1) sortTies(values, items + (from << 3), to - from, spare);
  }
  for (let at = 0; at < length; at++) store<i32>(order + (at << 2), load<i32>(items + (at << 3)));
  return length;
}

function sortTies(values: usize, items: usize, length: i32, spare: usize): void {
  let rises = true;
  let last: u32 = 0;
  for (let at = 0; at < length; at++) {
    const low = <u32>keyOf(load<f64>(values + (load<i32>(items + (at << 3)) << 3)));
    store<u32>(items + (at << 3), low, 4);
    if (low < last) rises = false;
    last = low;
  }
  if (!rises) sortItems(items, length, spare);
}

function sortItems(items: usize, length: i32, spare: usize): void {
  if (length <= MAX_INSERTED) {
    insertEach(items, length);
    return;
  }
  memory.fill(COUNTERS, 0, 4 * 256 * 4);
  for (let at = 0; at < length; at++) {
    const key = load<u32>(items + (at << 3), 4);
    add(COUNTERS + ((key & 255) << 2));
    add(COUNTERS + 1024 + (((key >> 8) & 255) << 2));
    add(COUNTERS + 2048 + (((key >> 16) & 255) << 2));
    add(COUNTERS + 3072 + ((key >> 24) << 2));
  }
  distribute(items, spare, length, 0);
  distribute(spare, items, length, 1);
  distribute(items, spare, length, 2);
  distribute(spare, items, length, 3);
}

function add(counter: usize): void {
  store<i32>(counter, load<i32>(counter) + 1);
}

function distribute(from: usize, to: usize, length: i32, byte: i32): void {
  const counters = COUNTERS + (byte << 10);
  for (let digit = 0, next = to; digit < 256; digit++) {
    const count = load<i32>(counters + (digit << 2));
    store<usize>(counters + (digit << 2), next);
    next += count << 3;
  }
  for (let item = from, end = from + (length << 3); item < end; item += 8) {
    const counter = counters + ((<usize>load<u8>(item + byte, 4)) << 2);
    const place = load<usize>(counter);
    store<u64>(place, load<u64>(item));
    store<usize>(counter, place + 8);
  }
}

function insertEach(items: usize, length: i32): void {
  for (let at = 1; at < length; at++) {
    let place = items + (at << 3);
    const item = load<u64>(place);
    for (; place > items && load<u64>(place - 8) > item; place -= 8)
      store<u64>(place, load<u64>(place - 8));
    store<u64>(place, item);
  }
}

/** Writes the values in that order, the different ones, and how often each occurs. Returns how many differ. */
export function tally(
  values: usize,
  order: usize,
  length: i32,
  sorted: usize,
  distinct: usize,
  counts: usize,
): i32 {
  let found = 0;
  let last = f64.NaN;
  for (let at = 0; at < length; at++) {
    const value = load<f64>(values + (load<i32>(order + (at << 2)) << 3));
    store<f64>(sorted + (at << 3), value);
    if (value === last) add(counts + ((found - 1) << 2));
    else {
      store<f64>(distinct + (found << 3), value);
      store<i32>(counts + (found++ << 2), 1);
    }
    last = value;
  }
  return found;
}
