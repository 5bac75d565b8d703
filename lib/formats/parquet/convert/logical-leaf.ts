// A leaf's stored values as Arrow's logical type. Most keep their bits, and only change their type.
import {
  Binary,
  type Data,
  DataType,
  DateUnit,
  Decimal,
  Dictionary,
  IntervalMonthDayNano,
  LargeBinary,
  LargeUtf8,
  Null,
  Timestamp,
  TimeUnit,
  Utf8,
  Vector,
} from 'apache-arrow';
import { EvenkeelError } from '../../../errors.js';
import { counting } from '../../../math/sequences.js';
import type { Column } from '../../../table/schema.js';
import { quoted } from '../../../wording.js';
import { isValid } from '../../columnar/compute/bits.js';
import { Uncastable } from '../../columnar/compute/cast.js';
import { concatData } from '../../columnar/compute/concat.js';
import { dataOf, validityOf } from '../../columnar/compute/data.js';
import { int96Nanoseconds } from '../../columnar/compute/int96.js';
import { takeData } from '../../columnar/compute/take.js';
import { withoutDictionary } from '../../columnar/compute/take-or-null.js';
import { holdsUtf8 } from '../../columnar/compute/utf8.js';
import {
  isAnnotated,
  physicalOf,
  type SchemaNode,
  valueTypeOf,
  widthOf,
} from '../metadata/schema.js';
import { structIn, TYPE } from '../metadata/thrift.js';
import { ELEMENT, LOGICAL, PHYSICAL } from '../spec.js';
import { toData, toValues } from '../stored-types.js';
import { dictionaryOf } from '../write/dictionary.js';

/** Its message names what a column holds that its logical type cannot. */
export class Unconvertible extends Uncastable {}

const NANOSECONDS_PER_UNIT = [1_000_000_000n, 1_000_000n, 1000n, 1n];

/** `hint` is the type that an Arrow writer recorded. */
export function logicalLeaf(leaf: SchemaNode, stored: Data, hint?: DataType): Data {
  if (isAnnotated(leaf, 'unknown')) return dataOf(new Null(), stored.length, {});
  if (!DataType.isDictionary(hint)) return plainLeaf(leaf, withoutDictionary(stored), hint);
  const { entries, indexes } = distinctValues(leaf, stored);
  const dictionary = plainLeaf(leaf, entries, hint.dictionary);
  const { indices, isOrdered } = hint;
  if (entries.length > 2 ** (indices.bitWidth - Number(indices.isSigned)))
    throw new Unconvertible(`more categories than its ${indices.bitWidth}-bit indexes can number`);
  const values =
    indices.bitWidth > 32
      ? BigInt64Array.from(indexes, BigInt)
      : new (indices.ArrayType as Int32ArrayConstructor)(indexes);
  return dataOf(new Dictionary(dictionary.type, indices, leaf.leaf, isOrdered), stored.length, {
    values,
    validity: validityOf(stored),
    dictionary: new Vector([dictionary]),
  });
}

/** In the order of the stored dictionary, which pandas relies on, or else in that of first appearance. */
function distinctValues(leaf: SchemaNode, stored: Data): { entries: Data; indexes: Int32Array } {
  const present = counting(stored.length).filter((row) => isValid(stored, row));
  const listed = stored.dictionary && concatData(stored.dictionary.type, stored.dictionary.data);
  const all = toValues(listed ?? takeData(stored, present), leaf);
  const distinct = dictionaryOf(all);
  const indexes = new Int32Array(stored.length);
  for (let at = 0; at < present.length; at++)
    indexes[present[at]] = distinct.indexes[listed ? stored.values[present[at]] : at];
  return { entries: toData(distinct.values, valueTypeOf(leaf), leaf), indexes };
}

function plainLeaf(leaf: SchemaNode, stored: Data, hint?: DataType): Data {
  const { type, length, values } = stored;
  const as = (logical: DataType, converted = values): Data =>
    dataOf(logical, length, { values: converted, validity: validityOf(stored) });
  // Polars stores these as bare bytes.
  if (DataType.isInt(hint) && hint.bitWidth > 64)
    throw new Unconvertible(`integers of ${hint.bitWidth} bits`);
  if (physicalOf(leaf) === PHYSICAL.int96) {
    const logical = DataType.isTimestamp(hint) ? hint : new Timestamp(TimeUnit.NANOSECOND);
    const times = int96Times(stored, logical.unit);
    if (!times) throw new Unconvertible('nested times beyond the year 2262');
    return as(logical, times);
  }
  if (isAnnotated(leaf, 'interval')) return as(new IntervalMonthDayNano(), intervalsOf(stored));
  if (DataType.isUtf8(type) || DataType.isBinary(type)) return bytesLeaf(leaf, stored, hint);
  if (DataType.isDecimal(type)) {
    const isHinted = DataType.isDecimal(hint) && hint.precision === type.precision;
    const bits = isHinted ? hint.bitWidth : widthOf(leaf) > 16 ? 256 : type.bitWidth;
    if (bits === type.bitWidth) return stored;
    const logical = new Decimal(type.scale, type.precision, bits);
    return toData(toValues(stored, leaf), logical, leaf, validityOf(stored));
  }
  if (DataType.isTimestamp(type)) {
    const zoned = DataType.isTimestamp(hint) && hint.unit === type.unit && hint.timezone;
    return as(new Timestamp(type.unit, zoned || (isAdjustedToUtc(leaf) ? 'UTC' : null)));
  }
  if (DataType.isDate(type) && DataType.isDate(hint) && hint.unit === DateUnit.MILLISECOND)
    return as(
      hint,
      new BigInt64Array(length).map((_, row) => BigInt(values[row]) * 86_400_000n),
    );
  // fastparquet stores a duration as a time of day.
  if (DataType.isTime(type) && DataType.isDuration(hint) && hint.unit === type.unit)
    return as(hint);
  return DataType.isInt(type) && hint && countsTime(hint, type.bitWidth) ? as(hint) : stored;
}

/** Whether it is a type of time that is stored as bare integers of so many bits. */
function countsTime(type: DataType, bits: number): boolean {
  if (DataType.isTime(type)) return type.bitWidth === bits;
  const isDate64 = DataType.isDate(type) && type.unit === DateUnit.MILLISECOND;
  return bits === 64 && (DataType.isTimestamp(type) || DataType.isDuration(type) || isDate64);
}

/** The older annotation always means UTC. */
function isAdjustedToUtc({ element }: SchemaNode): boolean {
  const timestamp = structIn(structIn(element, ELEMENT.logical), LOGICAL.timestamp);
  return !timestamp || timestamp.get(1)?.type === TYPE.true;
}

function bytesLeaf(leaf: SchemaNode, stored: Data, hint?: DataType): Data {
  const { length, values } = stored;
  const offsets: Int32Array = stored.valueOffsets.subarray(0, length + 1);
  const isText =
    (DataType.isUtf8(stored.type) && !isAnnotated(leaf, 'enum')) ||
    DataType.isUtf8(hint) ||
    DataType.isLargeUtf8(hint) ||
    DataType.isUtf8View(hint);
  if (isText && !holdsUtf8(values, offsets)) throw new Unconvertible('text that is not UTF-8');
  const large = DataType.isLargeUtf8(hint) || (!isText && DataType.isLargeBinary(hint));
  const [Text, Bytes] = large ? [LargeUtf8, LargeBinary] : [Utf8, Binary];
  return dataOf(isText ? new Text() : new Bytes(), length, {
    values,
    offsets: large ? BigInt64Array.from(offsets, BigInt) : offsets,
    validity: validityOf(stored),
  });
}

/** From months, days and milliseconds to months, days and nanoseconds. */
function intervalsOf({ values, length }: Data): Int32Array {
  const parts = new Uint32Array(new Uint8Array(values.subarray(0, 12 * length)).buffer);
  const words = new Int32Array(4 * length);
  const longs = new BigInt64Array(words.buffer);
  for (let row = 0; row < length; row++) {
    words.set(parts.subarray(3 * row, 3 * row + 2), 4 * row);
    longs[2 * row + 1] = BigInt(parts[3 * row + 2]) * 1_000_000n;
  }
  return words;
}

/** Undefined if one does not fit 64 bits. */
function int96Times(stored: Data, unit: TimeUnit): BigInt64Array | undefined {
  const times = new BigInt64Array(stored.length);
  for (let row = 0; row < stored.length; row++) {
    if (!isValid(stored, row)) continue;
    const time = int96Nanoseconds(stored, row) / NANOSECONDS_PER_UNIT[unit];
    if (BigInt.asIntN(64, time) !== time) return undefined;
    times[row] = time;
  }
  return times;
}

/** A top-level column of INT96 times. They become microseconds, which reach further, unless the scan found finer ones. */
export function int96Column(stored: Data, { name, nanoseconds }: Column): Data {
  const unit = nanoseconds ? TimeUnit.NANOSECOND : TimeUnit.MICROSECOND;
  const values = int96Times(stored, unit);
  if (values)
    return dataOf(new Timestamp(unit), stored.length, { values, validity: validityOf(stored) });
  throw new EvenkeelError(
    'UNSUPPORTED_FORMAT',
    `Column ${quoted(name)} holds INT96 times that no 64-bit type can hold exactly. Write Parquet, which keeps them as they are.`,
  );
}
