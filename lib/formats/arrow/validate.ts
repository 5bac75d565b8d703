import { type Data, DataType } from 'apache-arrow';
import { isValid } from '../columnar/compute/bits.js';

/** Throws unless a column's buffers agree with its length. Arrow's library takes them on trust. */
export function validateData(data: Data, length: number): void {
  const { type, values, valueOffsets, nullBitmap, children, stride, dictionary } = data;
  const check = (sound: boolean): void => {
    if (!sound) throw new RangeError(`The buffers of a ${type} column do not match its length`);
  };
  check(data.length === length);
  if (length === 0 || DataType.isNull(type) || DataType.isUnion(type)) return;
  check(data.nullCount <= length && (data.nullCount === 0 || 8 * nullBitmap.length >= length));
  if (valueOffsets) {
    check(
      valueOffsets.length > length &&
        valueOffsets[0] >= 0 &&
        valueOffsets[length] <= (children[0] ?? values).length,
    );
    for (let row = 0; row < length; row++) check(valueOffsets[row] <= valueOffsets[row + 1]);
  } else if (children.length === 0 && !DataType.isStruct(type))
    check(values.length >= (DataType.isBool(type) ? length / 8 : length * stride));
  for (const child of children) validateData(child, valueOffsets ? child.length : length * stride);
  if (dictionary)
    for (let row = 0; row < length; row++)
      check(!isValid(data, row) || (values[row] >= 0 && values[row] < dictionary.length));
  for (const entries of dictionary?.data ?? []) validateData(entries, entries.length);
}
