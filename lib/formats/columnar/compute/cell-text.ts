import { type Data, DataType, Precision, Vector } from 'apache-arrow';
import { integerAt } from './numbers.js';

/** A cell's text, as the name of a class or a category. */
export function textAt(data: Data, row: number): string {
  const { type } = data;
  if (DataType.isDecimal(type)) return decimalText(integerAt(data, row), type.scale);
  const value = new Vector([data]).get(row);
  if (value?.toJSON && !(value instanceof Uint8Array))
    return JSON.stringify(value, (_, member) =>
      typeof member === 'bigint' ? String(member) : member,
    );
  if (value instanceof Uint8Array) return Buffer.from(value).toString();
  return DataType.isFloat(type) && type.precision !== Precision.DOUBLE
    ? String(shortestSingle(value))
    : String(value);
}

export function decimalText(digits: bigint, scale: number): string {
  if (scale <= 0) return String(digits * 10n ** BigInt(-scale));
  const text = String(digits < 0n ? -digits : digits).padStart(scale + 1, '0');
  return `${digits < 0n ? '-' : ''}${text.slice(0, -scale)}.${text.slice(-scale)}`;
}

/** The double with the fewest digits that is the same 32-bit float. */
export function shortestSingle(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}
