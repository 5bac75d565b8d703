// https://parquet.apache.org/docs/file-format/data-pages/encodings/

import { LIMITS } from '../../../limits.js';
import { bitAt } from '../../columnar/compute/bits.js';
import { UnsupportedFeature } from '../../faults.js';
import { ByteReader, bitsAt } from '../byte-reader.js';
import { physicalOf, type SchemaNode, widthOf } from '../metadata/schema.js';
import { pickValues } from '../pick-values.js';
import { decodeRuns } from '../rle.js';
import { ENCODING, PHYSICAL } from '../spec.js';
import { pickPlainTexts } from '../texts.js';
import { fixedValues, joinValues, type Values, varyingValues } from '../values.js';

/** `count` values from a page's bytes, in any encoding but by dictionary. They may be a view of those bytes. */
export function decodeValues(
  bytes: Uint8Array,
  encoding: number,
  leaf: SchemaNode,
  count: number,
): Values {
  const width = widthOf(leaf);
  const values =
    count === 0 ? joinValues([], width) : decodeAs(new ByteReader(bytes), encoding, leaf, count);
  if (values.width !== width && width > 0 && values.bytes.length === count * width)
    return fixedValues(values.bytes, width);
  if (values.width !== width) throw new RangeError('An encoding does not suit its column');
  return values;
}

/** A copy of those at some positions, or of all, as `pickValues` makes it. */
export function pickEncoded(
  bytes: Uint8Array,
  encoding: number,
  leaf: SchemaNode,
  count: number,
  positions?: Int32Array,
): Values {
  return encoding === ENCODING.plain && widthOf(leaf) === 0
    ? pickPlainTexts(bytes, count, positions)
    : pickValues(decodeValues(bytes, encoding, leaf, count), positions);
}

function decodeAs(reader: ByteReader, encoding: number, leaf: SchemaNode, count: number): Values {
  const width = widthOf(leaf);
  const isBoolean = physicalOf(leaf) === PHYSICAL.boolean;
  switch (encoding) {
    case ENCODING.plain:
      if (isBoolean) return plainBooleans(reader.take(Math.ceil(count / 8)), count);
      return width > 0
        ? fixedValues(reader.take(count * width), width)
        : pickPlainTexts(reader.rest(), count);
    case ENCODING.rle:
      return fixedValues(decodeRuns(reader.prefixed(), 1, new Uint8Array(count)), 1);
    case ENCODING.delta:
      return fixedValues(
        new Uint8Array(deltas(reader, count, width === 8 ? 2 : 1).buffer),
        width === 8 ? 8 : 4,
      );
    case ENCODING.deltaLengths:
      return deltaLengths(reader, count);
    case ENCODING.deltaBytes:
      return deltaBytes(reader, count);
    case ENCODING.streamSplit:
      return streamSplit(reader.take(count * width), width, count);
    default:
      throw new UnsupportedFeature(
        encoding === ENCODING.alp ? 'the ALP encoding' : `encoding number ${encoding}`,
      );
  }
}

function plainBooleans(bits: Uint8Array, count: number): Values {
  return fixedValues(
    new Uint8Array(count).map((_, at) => Number(bitAt(bits, at))),
    1,
  );
}

/** Integers of one or two 32-bit words, low word first. Sums wrap around, as the format says. */
function deltas(reader: ByteReader, count: number, words: 1 | 2): Int32Array {
  const [blockValues, miniblocks, total] = [reader.varint(), reader.varint(), reader.varint()];
  const each = blockValues / miniblocks;
  if (total !== count || !(each >= 8) || each % 8 !== 0)
    throw new RangeError('A header of deltas is wrong');
  const wordsOf = (value: bigint): number[] => [
    Number(BigInt.asUintN(32, value)),
    Number(BigInt.asIntN(32, value >> 32n)),
  ];
  const out = new Int32Array(count * words);
  let [low, high] = wordsOf(reader.zigzag());
  out.set([low, high].slice(0, words));
  for (let filled = 1; filled < count; ) {
    const [leastLow, leastHigh] = wordsOf(reader.zigzag());
    for (const bits of reader.take(miniblocks)) {
      if (filled === count) break;
      if (bits > 64) throw new RangeError('Deltas are too wide');
      // Some writers do not pad the last miniblock.
      const packed = reader.take(Math.min((each * bits) / 8, reader.bytes.length - reader.at));
      for (let at = 0; at < each && filled < count; at++, filled++) {
        const sum = low + leastLow + (bitsAt(packed, at * bits, Math.min(bits, 32)) >>> 0);
        low = sum >>> 0;
        out[words * filled] = low;
        if (words === 1) continue;
        high =
          (high +
            leastHigh +
            Math.floor(sum / 2 ** 32) +
            (bits > 32 ? bitsAt(packed, at * bits + 32, bits - 32) : 0)) |
          0;
        out[2 * filled + 1] = high;
      }
    }
  }
  return out;
}

function offsetsOf(lengths: Int32Array): Int32Array {
  const offsets = new Int32Array(lengths.length + 1);
  for (let at = 0; at < lengths.length; at++) {
    offsets[at + 1] = offsets[at] + lengths[at];
    if (offsets[at + 1] < offsets[at] || lengths[at] > LIMITS.rowBytes)
      throw new RangeError('A length is impossible');
  }
  return offsets;
}

function deltaLengths(reader: ByteReader, count: number): Values {
  const offsets = offsetsOf(deltas(reader, count, 1));
  return varyingValues(reader.take(offsets[count]), offsets);
}

/** Each value starts with so many bytes of the one before. */
function deltaBytes(reader: ByteReader, count: number): Values {
  const shared = deltas(reader, count, 1);
  const { bytes, starts, ends } = deltaLengths(reader, count) as Required<Values>;
  const lengths = shared.map((prefix, at) => prefix + ends[at] - starts[at]);
  if (shared.some((prefix, at) => prefix < 0 || prefix > (lengths[at - 1] ?? 0)))
    throw new RangeError('A prefix is too long');
  const offsets = offsetsOf(lengths);
  const out = new Uint8Array(offsets[count]);
  for (let at = 0; at < count; at++) {
    let to = offsets[at];
    for (let from = 0; from < shared[at]; from++) out[to++] = out[offsets[at - 1] + from];
    for (let from = starts[at]; from < ends[at]; from++) out[to++] = bytes[from];
  }
  return varyingValues(out, offsets);
}

function streamSplit(bytes: Uint8Array, width: number, count: number): Values {
  const out = new Uint8Array(bytes.length);
  for (let byte = 0, from = 0; byte < width; byte++)
    for (let to = byte; to < count * width; to += width) out[to] = bytes[from++];
  return fixedValues(out, width || 1);
}
