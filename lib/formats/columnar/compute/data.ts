import { Data, DataType, type Vector } from 'apache-arrow';
import { arrayLike } from '../../../store/arrays.js';
import { bitsOf, isValid } from './bits.js';

export type Values = Float32Array | Uint8Array | Int32Array | Float64Array | BigInt64Array;
export type Offsets = Int32Array | BigInt64Array;

export interface Buffers {
  offsets?: Offsets;
  values?: Values;
  validity?: Uint8Array;
  children?: Data[];
  dictionary?: Vector;
}

export function dataOf(type: DataType, length: number, buffers: Buffers): Data {
  const { offsets, values, validity, children, dictionary } = buffers;
  const nulls = DataType.isNull(type) ? length : validity ? -1 : 0;
  return new Data(
    type,
    0,
    length,
    nulls,
    [offsets, values, validity] as never,
    children,
    dictionary,
  );
}

/** A column's bitmap of valid rows from bit 0, to make another column with. Undefined if none is null. */
export function validityOf(data: Data): Uint8Array | undefined {
  if (data.nullCount === 0) return undefined;
  return data.offset === 0 && !DataType.isNull(data.type)
    ? data.nullBitmap
    : bitsOf(data.length, (row) => isValid(data, row));
}

export function valuesLike<T extends Values>(model: T, length: number): T {
  return arrayLike(model as Uint8Array, length) as T;
}

export function offsetsLike(model: Offsets, ends: Int32Array): Offsets {
  return model instanceof BigInt64Array ? BigInt64Array.from(ends, BigInt) : ends;
}
