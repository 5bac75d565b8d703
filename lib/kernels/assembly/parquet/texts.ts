// Values of varying length. Text i lies between the i-th of `starts` and of `ends`, counted from `bytes`.

/**
 * Finds texts that each follow their length, as in a plain page: all `count`, or at least those at
 * some positions. Returns whether they all lie within its `length`.
 */
export function findPrefixed(
  bytes: usize,
  length: u32,
  count: u32,
  positions: usize,
  chosen: u32,
  starts: usize,
  ends: usize,
): bool {
  const stride = commonStride(bytes, length, count);
  if (stride > 0) {
    for (let cell = positions; cell < positions + ((<usize>chosen) << 2); cell += 4) {
      const position = <u32>max(0, load<i32>(cell));
      store<u32>(starts + (position << 2), position * stride + 4);
      store<u32>(ends + (position << 2), position * stride + stride);
    }
    return true;
  }
  for (let cell: usize = 0, at: u32 = 0; cell < (<usize>count) << 2; cell += 4) {
    const next = <u64>at + 4 + load<u32>(bytes + at);
    if (next > <u64>length) return false;
    store<u32>(starts + cell, at + 4);
    at = <u32>next;
    store<u32>(ends + cell, at);
  }
  return true;
}

/** The bytes from text to text where all are of one size, as hashes and codes are, or else 0. Trying that saves waiting for each length in turn. */
function commonStride(bytes: usize, length: u32, count: u32): u32 {
  const size = load<u32>(bytes);
  if (<u64>count * (<u64>size + 4) !== <u64>length) return 0;
  let differences: u32 = 0;
  for (let at = bytes; at < bytes + length; at += size + 4) differences |= load<u32>(at) ^ size;
  return differences === 0 ? size + 4 : 0;
}

function lengthAt(starts: usize, ends: usize, position: i32): u32 {
  return position < 0 ? 0 : load<u32>(ends + (position << 2)) - load<u32>(starts + (position << 2));
}

/** Of the texts at some positions. A position of −1 has no bytes. */
export function totalLength(starts: usize, ends: usize, positions: usize, count: u32): f64 {
  let total: u64 = 0;
  for (let cell = positions; cell < positions + ((<usize>count) << 2); cell += 4)
    total += inline.always(lengthAt(starts, ends, load<i32>(cell)));
  return <f64>total;
}

/** Copies those end to end, each after its length if `prefix` is 4, and writes where each ends. */
export function gatherTexts(
  bytes: usize,
  starts: usize,
  ends: usize,
  positions: usize,
  count: u32,
  prefix: u32,
  outEnds: usize,
  out: usize,
): void {
  let filled: u32 = 0;
  for (let cell: usize = 0; cell < (<usize>count) << 2; cell += 4) {
    const position = load<i32>(positions + cell);
    const length = inline.always(lengthAt(starts, ends, position));
    store<u32>(out + filled, length);
    filled += prefix;
    if (length > 0) {
      const from = bytes + load<u32>(starts + (position << 2));
      if (length > 16) memory.copy(out + filled, from, length);
      else v128.store(out + filled, v128.load(from));
    }
    filled += length;
    store<u32>(outEnds + cell, filled);
  }
}

/** Negative where the first sorts before the second, as unsigned bytes. */
export function compareBytes(a: usize, aLength: u32, b: usize, bLength: u32): i32 {
  const shared = min(aLength, bLength);
  for (let at: u32 = 0; at < shared; at += 8) {
    const place = at + <u32>(ctz(load<u64>(a + at) ^ load<u64>(b + at)) >> 3);
    if (place < min(shared, at + 8)) return <i32>load<u8>(a + place) - <i32>load<u8>(b + place);
  }
  return <i32>(aLength - bLength);
}

/** The position of the first least text, or of the first greatest. */
export function extremeText(
  bytes: usize,
  starts: usize,
  ends: usize,
  count: i32,
  greatest: bool,
): i32 {
  let best = 0;
  for (let at = 1; at < count; at++) {
    const order = inline.always(
      compareBytes(
        bytes + load<u32>(starts + (at << 2)),
        lengthAt(starts, ends, at),
        bytes + load<u32>(starts + (best << 2)),
        lengthAt(starts, ends, best),
      ),
    );
    if (greatest ? order > 0 : order < 0) best = at;
  }
  return best;
}
