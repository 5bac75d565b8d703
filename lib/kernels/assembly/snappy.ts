// Snappy's raw format: https://github.com/google/snappy/blob/main/format_description.txt
// Both functions may read and write up to 16 bytes past the ends that they are given.

const LITERAL = 0;
const HASH_BITS = 14;
/** So that an offset fits in two bytes, and a position in the table too. */
const FRAGMENT_BYTES: usize = 65_536;

/** The longest element that one vector copies. */
const SHORT = 16;

// By an element's first byte. Looking these up takes half the instructions of working them out.
const LENGTHS = memory.data(4 * 256, 4);
/** A copy's offset is the next two bytes under a mask, with some high bits. A literal's comes to 0. */
const OFFSET_MASKS = memory.data(4 * 256, 4);
const OFFSET_BITS = memory.data(4 * 256, 4);
/** With a smaller offset a copy overlaps itself. No offset reaches that of an element which is not short. */
const LEAST_OFFSETS = memory.data(4 * 256, 4);

function describeTags(): void {
  for (let tag: u32 = 0; tag < 256; tag++) {
    const kind = tag & 3;
    const length = kind === 1 ? 4 + ((tag >> 2) & 7) : (tag >> 2) + 1;
    const least = kind === LITERAL ? 0 : length;
    store<u32>(tag << 2, length, LENGTHS);
    store<u32>(tag << 2, kind === 1 ? 0xff : kind === 2 ? 0xffff : 0, OFFSET_MASKS);
    store<u32>(tag << 2, kind === 1 ? (tag >> 5) << 8 : 0, OFFSET_BITS);
    store<u32>(tag << 2, length > SHORT || kind === 3 ? u32.MAX_VALUE : least, LEAST_OFFSETS);
  }
}

function copyForward(to: usize, from: usize, length: usize): void {
  if (length > 64) memory.copy(to, from, length);
  else for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load(from + at));
}

/** Returns whether the input is sound and gives exactly the bytes up to `outEnd`. */
export function decompress(start: usize, end: usize, outStart: usize, outEnd: usize): bool {
  if (load<u32>(LENGTHS) === 0) describeTags();
  let at = start;
  let out = outStart;
  // The length, which the caller knows.
  while (at < end && load<u8>(at) >= 0x80) at++;
  at++;
  while (at < end) {
    // Most elements are short. Whether one is a literal cannot be predicted, so no branch asks.
    while (at + 20 < end && out + 16 <= outEnd) {
      const tag = <usize>load<u8>(at);
      const entry = tag << 2;
      const offset = <usize>(
        ((<u32>load<u16>(at, 1) & load<u32>(entry, OFFSET_MASKS)) | load<u32>(entry, OFFSET_BITS))
      );
      if (offset < <usize>load<u32>(entry, LEAST_OFFSETS)) break;
      if (offset > out - outStart) break;
      v128.store(out, v128.load(select<usize>(out - offset, at + 1, tag & 3)));
      at += select<usize>((tag & 3) + 1, (tag >> 2) + 2, tag & 3);
      out += <usize>load<u32>(entry, LENGTHS);
    }
    const tag = <usize>load<u8>(at++);
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    if (kind === LITERAL) {
      if (length > 60) {
        const bytes = length - 60;
        length = <usize>(load<u32>(at) & (0xffffffff >>> <u32>(32 - 8 * bytes))) + 1;
        at += bytes;
      }
      if (at > end || length > end - at || length > outEnd - out) return false;
      inline.always(copyForward(out, at, length));
      at += length;
    } else {
      let offset: usize = 0;
      if (kind === 1) {
        length = 4 + ((tag >> 2) & 7);
        offset = ((tag >> 5) << 8) | load<u8>(at);
      } else offset = kind === 2 ? <usize>load<u16>(at) : <usize>load<u32>(at);
      at += (<usize>1) << (kind - 1);
      if (offset - 1 >= out - outStart || length > outEnd - out) return false;
      if (offset >= 8)
        for (let done: usize = 0; done < length; done += 8)
          store<u64>(out + done, load<u64>(out + done - offset));
      else
        for (let done: usize = 0; done < length; done++)
          store<u8>(out + done, load<u8>(out + done - offset));
    }
    out += length;
  }
  return at === end && out === outEnd;
}

function writeLiteral(start: usize, from: usize, length: usize): usize {
  if (length === 0) return start;
  let out = start;
  if (length <= 60) store<u8>(out++, <u8>((length - 1) << 2));
  else {
    store<u32>(out, <u32>((61 << 2) | ((length - 1) << 8)));
    out += 3;
  }
  inline.always(copyForward(out, from, length));
  return out + length;
}

function writeCopy(start: usize, offset: usize, length: usize): usize {
  if (length < 12 && offset < 2048) {
    store<u16>(start, <u16>(1 | ((length - 4) << 2) | ((offset >> 8) << 5) | (offset << 8)));
    return start + 2;
  }
  let out = start;
  for (let done: usize = 0; done < length; done += 64, out += 3)
    store<u32>(out, <u32>(2 | ((min<usize>(64, length - done) - 1) << 2) | (offset << 8)));
  return out;
}

function compressFragment(start: usize, end: usize, table: usize, outStart: usize): usize {
  let out = outStart;
  let pending = start;
  let misses: usize = 32;
  memory.fill(table, 0, 2 << HASH_BITS);
  for (let at = start + 1; at + 4 <= end; ) {
    const word = load<u32>(at);
    const slot = table + (((word * 0x2c1b3c6d) >>> (32 - HASH_BITS)) << 1);
    const earlier = start + load<u16>(slot);
    store<u16>(slot, <u16>(at - start));
    if (load<u32>(earlier) !== word) {
      // The longer nothing has matched, the more is skipped, so noise costs little.
      at += misses >> 5;
      misses += misses >> 5;
      continue;
    }
    let length: usize = 4;
    while (at + length < end && load<u8>(earlier + length) === load<u8>(at + length)) length++;
    out = writeCopy(writeLiteral(out, pending, at - pending), at - earlier, length);
    at += length;
    pending = at;
    misses = 32;
  }
  return writeLiteral(out, pending, end - pending);
}

/** Returns the output's end. `table` is 32 KiB to work in. */
export function compress(start: usize, end: usize, table: usize, outStart: usize): usize {
  let out = outStart;
  let rest = end - start;
  for (; rest >= 0x80; rest >>= 7) store<u8>(out++, <u8>(rest | 0x80));
  store<u8>(out++, <u8>rest);
  for (let at = start; at < end; at += FRAGMENT_BYTES)
    out = compressFragment(at, min(end, at + FRAGMENT_BYTES), table, out);
  return out;
}
