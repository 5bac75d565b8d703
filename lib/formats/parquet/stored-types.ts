import { type Data, DataType, Vector } from 'apache-arrow';
import { counting } from '../../math/sequences.js';
import { bitAt, bitsOf } from '../columnar/compute/bits.js';
import { dataOf } from '../columnar/compute/data.js';
import { physicalOf, type SchemaNode, valueTypeOf, widthOf } from './metadata/schema.js';
import { PHYSICAL } from './spec.js';
import { fixedValues, joinValues, type Values, varyingValues } from './values.js';

// Between a leaf's values as Parquet stores them and as Arrow does. Most have the same bits.

/** The values must lie end to end, in memory of their own. */
export function toData(
  { count, bytes, starts, width }: Values,
  type: DataType,
  leaf: SchemaNode,
  validity?: Uint8Array,
): Data {
  const made = (values: ArrayLike<number | bigint>, offsets?: Int32Array): Data =>
    dataOf(type, count, { values: values as Uint8Array, offsets, validity });
  if (DataType.isBool(type)) return made(bitsOf(count, (at) => bytes[at] !== 0));
  if (DataType.isDecimal(type))
    return made(
      new Uint32Array(
        toDecimals(
          { count, bytes, starts, ends: starts?.subarray(1), width },
          type.bitWidth / 8,
          isInteger(leaf),
        ).buffer,
      ),
    );
  if (width === 0) return made(bytes, starts);
  const { ArrayType } = type;
  if (DataType.isInt(type) && type.bitWidth < 32)
    return made(new ArrayType(new Int32Array(bytes.buffer, bytes.byteOffset, count)));
  return made(
    new ArrayType(bytes.buffer, bytes.byteOffset, bytes.length / ArrayType.BYTES_PER_ELEMENT),
  );
}

/** Of every row, null or not. */
export function toValues(data: Data, leaf: SchemaNode): Values {
  const { type, length, values, valueOffsets } = data;
  const width = widthOf(leaf);
  const bytesOf = ({ buffer, byteOffset }: ArrayBufferView, size: number): Uint8Array =>
    new Uint8Array(buffer, byteOffset, length * size);
  if (length === 0) return joinValues([], width);
  if (DataType.isBool(type))
    return fixedValues(
      new Uint8Array(length).map((_, at) => Number(bitAt(values, data.offset + at))),
      1,
    );
  if (DataType.isDecimal(type))
    return fromDecimals(
      bytesOf(values, type.bitWidth / 8),
      type.bitWidth / 8,
      width,
      isInteger(leaf),
    );
  if (width === 0) return varyingValues(values, valueOffsets.subarray(0, length + 1));
  const narrow = DataType.isInt(type) && type.bitWidth < 32;
  return fixedValues(
    bytesOf(narrow ? new Int32Array(values.subarray(0, length)) : values, width),
    width,
  );
}

export function dictionaryData(
  indexes: Values,
  entries: Values,
  type: DataType,
  leaf: SchemaNode,
  validity?: Uint8Array,
): Data {
  const values = new Int32Array(indexes.bytes.buffer, indexes.bytes.byteOffset, indexes.count);
  return dataOf(type, indexes.count, {
    values,
    validity,
    dictionary: new Vector([toData(entries, valueTypeOf(leaf), leaf)]),
  });
}

function isInteger(leaf: SchemaNode): boolean {
  return physicalOf(leaf) === PHYSICAL.int32 || physicalOf(leaf) === PHYSICAL.int64;
}

/** A decimal is a two's complement integer: in bytes it is big-endian, and in Arrow little-endian. */
function toDecimals(
  { count, bytes, starts, ends, width }: Values,
  size: number,
  littleEndian: boolean,
): Uint8Array {
  const out = new Uint8Array(count * size);
  for (let at = 0; at < count; at++) {
    const [start, end] = starts && ends ? [starts[at], ends[at]] : [at * width, (at + 1) * width];
    const sign = end > start && bytes[littleEndian ? end - 1 : start] >= 0x80 ? 0xff : 0;
    for (let byte = 0; byte < size; byte++)
      out[at * size + byte] =
        byte >= end - start ? sign : bytes[littleEndian ? start + byte : end - 1 - byte];
  }
  return out;
}

function fromDecimals(
  bytes: Uint8Array,
  size: number,
  width: number,
  littleEndian: boolean,
): Values {
  const count = bytes.length / size;
  const outWidth = width || size;
  const out = new Uint8Array(count * outWidth);
  for (let at = 0; at < count; at++) {
    const sign = bytes[(at + 1) * size - 1] >= 0x80 ? 0xff : 0;
    for (let byte = 0; byte < outWidth; byte++)
      out[at * outWidth + (littleEndian ? byte : outWidth - 1 - byte)] =
        byte < size ? bytes[at * size + byte] : sign;
  }
  return width > 0
    ? fixedValues(out, width)
    : varyingValues(
        out,
        counting(count + 1).map((at) => at * outWidth),
      );
}
