import { type Data, DataType, Precision, util } from 'apache-arrow';

/** By validity bit, what is added to a cell. Nulls come at random, so a branch would be slower. */
const PENALTIES = Float64Array.of(Number.NaN, -0);

/** A 64-bit integer or a decimal's digits, exactly. */
export function integerAt(data: Data, row: number): bigint {
  if (!DataType.isDecimal(data.type)) return BigInt(data.values[row]);
  let value = 0n;
  for (let word = data.stride - 1; word >= 0; word--) {
    value = (value << 32n) | BigInt(data.values[row * data.stride + word]);
  }
  return BigInt.asIntN(32 * data.stride, value);
}

/** A numeric column as doubles, with NaN for null. It may be the column's own memory. */
export function numbersOf(data: Data): Float64Array {
  const { type, length, values } = data;
  if (values instanceof Float64Array && data.nullCount === 0) return values.subarray(0, length);
  const numbers = new Float64Array(length);
  if (DataType.isDecimal(type)) {
    for (let row = 0; row < length; row++)
      numbers[row] = Number(integerAt(data, row)) / 10 ** type.scale;
  } else if (DataType.isFloat(type) && type.precision === Precision.HALF) {
    for (let row = 0; row < length; row++) numbers[row] = util.uint16ToFloat64(values[row]);
  } else if (typeof values[0] === 'bigint') {
    widen(data, numbers);
  } else numbers.set(values.subarray(0, length));
  return withNulls(data, numbers);
}

/** The same in whatever array the column has, where that saves a copy. */
export function cellsOf(data: Data): Float64Array | Float32Array {
  return data.nullCount === 0 && data.values instanceof Float32Array
    ? data.values.subarray(0, data.length)
    : numbersOf(data);
}

/** For one who only reads the numbers: a column of narrow integers without nulls is not copied either. */
export function viewOfNumbers(data: Data): ArrayLike<number> {
  return data.nullCount === 0 && DataType.isInt(data.type) && data.type.bitWidth < 64
    ? data.values.subarray(0, data.length)
    : cellsOf(data);
}

function widen({ values, length }: Data, numbers: Float64Array): void {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * length);
  const signed = values instanceof BigInt64Array;
  for (let row = 0; row < length; row++) {
    const high = signed ? words[2 * row + 1] : words[2 * row + 1] >>> 0;
    numbers[row] = high * 2 ** 32 + (words[2 * row] >>> 0);
  }
}

export function withNulls(data: Data, cells: Float64Array): Float64Array {
  if (data.nullCount === 0) return cells;
  const { nullBitmap, offset } = data;
  if (nullBitmap.length === 0) return cells.fill(Number.NaN);
  for (let row = 0; row < cells.length; row++)
    cells[row] += PENALTIES[(nullBitmap[(offset + row) >> 3] >> ((offset + row) & 7)) & 1];
  return cells;
}
