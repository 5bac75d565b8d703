// A column in another type, with every value the same, or else refused.

import { type Data, DataType, DateUnit, Precision, Vector } from 'apache-arrow';
import { counting } from '../../../math/sequences.js';
import { holdsTimes } from '../metadata/declare.js';
import { bitsOf, isValid } from './bits.js';
import { integersData } from './build.js';
import { concatData } from './concat.js';
import { dataOf, type Offsets, validityOf } from './data.js';
import { retyped } from './normalize.js';
import { integerAt, numbersOf } from './numbers.js';
import { withoutDictionary } from './take-or-null.js';
import { holdsUtf8 } from './utf8.js';
import { isAnyList, isBytes, isText } from './widen.js';

/** Its message names what the column holds. */
export class Uncastable extends Error {}

/** Where the type is a dictionary and the column is none, it gives the plain values. */
export function castData(data: Data, type: DataType): Data {
  const from = data.type;
  if (String(from) === String(type)) return retyped(data, type);
  const keepsNaN = DataType.isFloat(type) && data.nullCount < data.length;
  if (!keepsNaN && isBlank(data)) return nullData(type, data.length);
  if (DataType.isDictionary(from) && DataType.isDictionary(type)) {
    const entries = concatData(from.dictionary, (data.dictionary as Vector).data);
    return dataOf(type, data.length, {
      values: Int32Array.from(data.values.subarray(0, data.length), Number),
      validity: validityOf(data),
      dictionary: new Vector([castData(entries, type.dictionary)]),
    });
  }
  if (DataType.isDictionary(from)) return castData(withoutDictionary(data), type);
  if (DataType.isDictionary(type)) return castData(data, type.dictionary);
  const cast = castNested(data, type) ?? castBytes(data, type) ?? castNumbers(data, type);
  if (cast) return cast;
  throw new Uncastable(`values of type ${from}`);
}

/** Whether it has no value but NaN. */
export function isBlank(data: Data): boolean {
  if (data.nullCount === data.length) return true;
  return DataType.isFloat(data.type) && numbersOf(data).every(Number.isNaN);
}

export function nullData(type: DataType, length: number): Data {
  const validity = bitsOf(length, () => false);
  if (DataType.isNull(type)) return dataOf(type, length, {});
  if (DataType.isBool(type)) return dataOf(type, length, { validity, values: validity });
  if (DataType.isStruct(type) || DataType.isFixedSizeList(type)) {
    const items = DataType.isStruct(type) ? length : length * type.listSize;
    const children = type.children.map((field) => nullData(field.type, items));
    return dataOf(type, length, { validity, children });
  }
  if (isAnyList(type) || DataType.isMap(type) || isText(type) || isBytes(type))
    return dataOf(type, length, {
      validity,
      offsets: offsetsFor(type, new Int32Array(length + 1)),
      ...(type.children?.length
        ? { children: [nullData(type.children[0].type, 0)] }
        : { values: new Uint8Array(0) }),
    });
  const dictionary = DataType.isDictionary(type)
    ? new Vector([nullData(type.dictionary, 0)])
    : undefined;
  const { stride } = dataOf(type, 0, { dictionary });
  return dataOf(type, length, {
    validity,
    dictionary,
    values: new type.ArrayType(stride * length),
  });
}

function offsetsFor(type: DataType, offsets: Offsets): Offsets {
  const isLarge =
    DataType.isLargeList(type) || DataType.isLargeUtf8(type) || DataType.isLargeBinary(type);
  if (offsets instanceof Int32Array) return isLarge ? BigInt64Array.from(offsets, BigInt) : offsets;
  return isLarge ? offsets : Int32Array.from(offsets, Number);
}

function castNested(data: Data, type: DataType): Data | undefined {
  const { type: from, length, children, valueOffsets, stride } = data;
  const made = (inner: Data[], offsets?: Offsets): Data =>
    dataOf(type, length, { validity: validityOf(data), children: inner, offsets });
  if (DataType.isStruct(from) && DataType.isStruct(type))
    return made(
      type.children.map((field) => {
        const child = children[from.children.findIndex(({ name }) => name === field.name)];
        return child ? castData(child, field.type) : nullData(field.type, length);
      }),
    );
  if (DataType.isMap(from) && DataType.isMap(type)) {
    const [[pairs], [{ type: pair }]] = [children, type.children];
    const sides = pairs.children.map((side, at) => castData(side, pair.children[at].type));
    return made([dataOf(pair, pairs.length, { children: sides })], valueOffsets);
  }
  if (!isAnyList(from) || !isAnyList(type)) return undefined;
  const items = castData(children[0], type.children[0].type);
  if (DataType.isFixedSizeList(type)) return made([items]);
  const offsets = valueOffsets ?? counting(length + 1).map((row) => row * stride);
  return made([items], offsetsFor(type, offsets.subarray(0, length + 1)));
}

function castBytes(data: Data, type: DataType): Data | undefined {
  const { type: from, length, values, valueOffsets } = data;
  if (![from, type].every((each) => isText(each) || isBytes(each))) return undefined;
  const offsets = valueOffsets.subarray(0, length + 1);
  if (isText(type) && !isText(from) && !holdsUtf8(values, Int32Array.from(offsets, Number)))
    throw new Uncastable('bytes that are no text');
  return dataOf(type, length, {
    values,
    offsets: offsetsFor(type, offsets),
    validity: validityOf(data),
  });
}

function castNumbers(data: Data, type: DataType): Data | undefined {
  const { type: from, length } = data;
  if (DataType.isFloat(type)) {
    if (type.precision !== Precision.DOUBLE || !(DataType.isInt(from) || DataType.isFloat(from)))
      return undefined;
    const values = numbersOf(data);
    const isRounded = (value: number, row: number): boolean =>
      Math.abs(value) > Number.MAX_SAFE_INTEGER && BigInt(value) !== integerAt(data, row);
    if (DataType.isInt(from) && values.some(isRounded))
      throw new Uncastable('integers too large to become fractions');
    return dataOf(type, length, { values, validity: validityOf(data) });
  }
  if (DataType.isInt(from) && from.bitWidth < 64 && String(type) === 'Int64')
    return retyped(integersData(numbersOf(data)), type);
  const [[kind, unit], [wantedKind, wantedUnit]] = [from, type].map(unitOf);
  if (!kind || kind !== wantedKind) return undefined;
  return exactData(type, length, validityOf(data), (row) => {
    if (!isValid(data, row)) return 0n;
    const amount = integerAt(data, row) * unit;
    if (amount % wantedUnit !== 0n) throw new Uncastable('values that are too fine');
    return amount / wantedUnit;
  });
}

/** What a type counts, and how much 1 is: in nanoseconds, or in the last digit that a decimal can have. */
export function unitOf(type: DataType): [kind: string | undefined, unit: bigint] {
  if (DataType.isInt(type) || DataType.isDecimal(type))
    return ['number', 10n ** BigInt(76 - (DataType.isDecimal(type) ? type.scale : 0))];
  if (DataType.isDate(type))
    return ['instant', type.unit === DateUnit.DAY ? 86_400_000_000_000n : 1_000_000n];
  if (!holdsTimes(type)) return [undefined, 1n];
  const kind = DataType.isTimestamp(type) ? 'instant' : DataType.isTime(type) ? 'time' : 'duration';
  return [kind, 1000n ** BigInt(3 - (type as DataType & { unit: number }).unit)];
}

/** A column of any type that counts in whole units. */
export function exactData(
  type: DataType,
  length: number,
  validity: Uint8Array | undefined,
  countAt: (row: number) => bigint,
): Data {
  const { values, stride } = nullData(type, length);
  const bits = 8 * values.BYTES_PER_ELEMENT;
  const wrap = DataType.isInt(type) && !type.isSigned ? BigInt.asUintN : BigInt.asIntN;
  for (let row = 0; row < length; row++) {
    const count = countAt(row);
    if (wrap(bits * stride, count) !== count) throw new Uncastable('values that are too large');
    if (bits === 64) values[row] = count;
    else
      for (let word = 0; word < stride; word++)
        values[row * stride + word] = Number(BigInt.asIntN(32, count >> BigInt(32 * word)));
  }
  return dataOf(type, length, { values, validity });
}
