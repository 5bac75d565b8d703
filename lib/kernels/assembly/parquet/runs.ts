// The hybrid of run lengths and bit packing. Its readers return one of these, or else 0 or more.

export const CUT_OFF = -1;
const OUTSIDE = -2;
/** A shorter run of equal values is packed with its neighbours. */
const MIN_RUN: usize = 16;

/** Where the last header's run has its values, how many it has, and whether they are packed. */
export let runStart: usize = 0;
export let runLength: u32 = 0;
export let isPacked = false;

/** Reads a header, and returns where the next one is, or 0. A packed run is taken as far as the bytes reach. */
export function nextRun(start: usize, end: usize, bits: u32): usize {
  let at = start;
  let header: u64 = 0;
  for (let shift: u64 = 0; ; shift += 7) {
    if (at >= end || shift > 28) return 0;
    const byte = <u64>load<u8>(at++);
    header |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  runStart = at;
  isPacked = <bool>(header & 1);
  const count = header >> 1;
  const bytes = isPacked ? count * bits : <u64>((bits + 7) >> 3);
  if (bytes > <u64>(end - at)) {
    if (!isPacked) return 0;
    runLength = <u32>min<u64>(((<u64>(end - at)) << 3) / bits, i32.MAX_VALUE);
    return end;
  }
  runLength = <u32>min<u64>(isPacked ? count << 3 : count, i32.MAX_VALUE);
  return at + <usize>bytes;
}

function valueAt(start: usize, bit: u64, mask: u32): u32 {
  return <u32>(load<u64>(start + <usize>(bit >> 3)) >> (bit & 7)) & mask;
}

function maskOf(bits: u32): u32 {
  return <u32>(((<u64>1) << bits) - 1);
}

/** Writes all the values, which must be below `bound`. */
export function unpackRuns(
  start: usize,
  end: usize,
  bits: u32,
  bound: f64,
  count: u32,
  out: usize,
): i32 {
  const mask = maskOf(bits);
  let greatest: u32 = 0;
  let at = start;
  for (let to = out, left = count; left > 0; left -= min(left, runLength)) {
    at = inline.always(nextRun(at, end, bits));
    if (at === 0) return CUT_OFF;
    const values = runStart;
    const last = to + ((<usize>min(left, runLength)) << 2);
    if (isPacked)
      for (let bit: u64 = 0; to < last; to += 4, bit += bits) {
        const value = valueAt(values, bit, mask);
        greatest = max(greatest, value);
        store<u32>(to, value);
      }
    else if (to < last) {
      const value = valueAt(values, 0, mask);
      greatest = max(greatest, value);
      for (const four = i32x4.splat(value); to < last; to += 16) v128.store(to, four);
    }
    to = last;
  }
  return count > 0 && <f64>greatest >= bound ? OUTSIDE : 0;
}

/** Replaces rising positions by the indexes there, which must be below `entries`. A position of −1 stays. */
export function pickFromRuns(
  start: usize,
  end: usize,
  bits: u32,
  entries: u32,
  positions: usize,
  count: u32,
): i32 {
  const mask = maskOf(bits);
  let at = start;
  let first: i64 = 0;
  let next: i64 = 0;
  let step: u64 = 0;
  for (let cell = positions; cell < positions + ((<usize>count) << 2); cell += 4) {
    const position = <i64>load<i32>(cell);
    while (position >= next) {
      at = nextRun(at, end, bits);
      if (at === 0) return CUT_OFF;
      first = next;
      next += runLength;
      step = isPacked ? bits : 0;
    }
    // No branch asks for a null, since none could be predicted.
    const isNull = <u32>(position >> 63);
    const index = valueAt(runStart, <u64>max<i64>(0, position - first) * step, mask);
    if (<u32>(index >= entries) & ~isNull) return OUTSIDE;
    store<u32>(cell, index | isNull);
  }
  return 0;
}

/** Writes the byte of `table` that each index points at. */
export function mapRuns(
  start: usize,
  end: usize,
  bits: u32,
  table: usize,
  entries: u32,
  count: u32,
  out: usize,
): i32 {
  const mask = maskOf(bits);
  let at = start;
  for (let to = out; to < out + count; ) {
    at = nextRun(at, end, bits);
    if (at === 0) return CUT_OFF;
    const last = to + min<usize>(out + count - to, runLength);
    if (isPacked) {
      if (!mapPacked(runStart, bits, mask, table, entries, to, last)) return OUTSIDE;
    } else if (to < last) {
      const index = valueAt(runStart, 0, mask);
      if (index >= entries) return OUTSIDE;
      const sixteen = v128.load8_splat(table + index);
      for (; to < last; to += 16) v128.store(to, sixteen);
    }
    to = last;
  }
  return 0;
}

function mapPacked(
  values: usize,
  bits: u32,
  mask: u32,
  table: usize,
  entries: u32,
  from: usize,
  last: usize,
): bool {
  const step = <u64>bits;
  let to = from;
  let bit: u64 = 0;
  // Up to 14 bits, one load holds four indexes.
  for (; bits <= 14 && to + 4 <= last; to += 4, bit += 4 * step) {
    const word = load<u64>(values + <usize>(bit >> 3)) >> (bit & 7);
    const a = <u32>word & mask;
    const b = <u32>(word >> step) & mask;
    const c = <u32>(word >> (2 * step)) & mask;
    const d = <u32>(word >> (3 * step)) & mask;
    if (a >= entries || b >= entries || c >= entries || d >= entries) return false;
    store<u8>(to, load<u8>(table + a));
    store<u8>(to, load<u8>(table + b), 1);
    store<u8>(to, load<u8>(table + c), 2);
    store<u8>(to, load<u8>(table + d), 3);
  }
  for (; to < last; to++, bit += step) {
    const index = valueAt(values, bit, mask);
    if (index >= entries) return false;
    store<u8>(to, load<u8>(table + index));
  }
  return true;
}

function writeVarint(start: usize, value: usize): usize {
  let out = start;
  let rest = value;
  for (; rest >= 0x80; rest >>= 7) store<u8>(out++, <u8>(rest | 0x80));
  store<u8>(out++, <u8>rest);
  return out;
}

/** How many 32-bit values from `from` on are equal, up to `end`. */
function equalFrom(from: usize, end: usize): usize {
  let at = from + 4;
  while (at < end && load<u32>(at) === load<u32>(from)) at += 4;
  return (at - from) >> 2;
}

/** Encodes 32-bit values, and returns the output's end. */
export function packRuns(values: usize, count: u32, bits: u32, outStart: usize): usize {
  const end = values + ((<usize>count) << 2);
  let out = outStart;
  for (let at = values; at < end; ) {
    const run = equalFrom(at, end);
    if (run >= MIN_RUN) {
      out = writeVarint(out, 2 * run);
      store<u32>(out, load<u32>(at));
      out += (bits + 7) >> 3;
      at += run << 2;
      continue;
    }
    let to = at + 32;
    while (to < end && inline.always(equalFrom(to, min(end, to + 4 * MIN_RUN))) < MIN_RUN) to += 32;
    out = writeVarint(out, ((to - at) >> 4) + 1);
    let held: u64 = 0;
    for (let heldBits: u32 = 0; at < to; at += 4) {
      if (at < end) held |= (<u64>load<u32>(at)) << heldBits;
      store<u64>(out, held);
      heldBits += bits;
      out += heldBits >> 3;
      held >>= heldBits & ~7;
      heldBits &= 7;
    }
  }
  return out;
}
