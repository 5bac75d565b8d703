import { type Data, DataType, makeBuilder, type Vector } from 'apache-arrow';
import { bitsOf, isValid } from './bits.js';
import { concatData } from './concat.js';
import { dataOf } from './data.js';
import { takeData } from './take.js';

/** As `takeData`, where a row of −1 gives null. */
export function takeOrNull(data: Data, rows: Int32Array): Data {
  const { type } = data;
  if (DataType.isNull(type) || !rows.includes(-1)) return takeData(data, rows);
  // A null copies the first row, so there must be one.
  const source =
    data.length > 0
      ? data
      : makeBuilder<DataType>({ type, nullValues: [null] })
          .append(null)
          .finish()
          .toVector().data[0];
  const { valueOffsets, values, children, dictionary } = takeData(
    source,
    rows.map((row) => Math.max(0, row)),
  );
  const validity = bitsOf(rows.length, (at) => rows[at] >= 0 && isValid(data, rows[at]));
  return dataOf(type, rows.length, {
    offsets: valueOffsets,
    values,
    validity,
    children,
    dictionary,
  });
}

/** A dictionary column as the values that it stands for. Any other stays as it is. */
export function withoutDictionary(data: Data): Data {
  if (!DataType.isDictionary(data.type)) return data;
  const rows = new Int32Array(data.length);
  for (let row = 0; row < rows.length; row++)
    rows[row] = isValid(data, row) ? Number(data.values[row]) : -1;
  return takeOrNull(concatData(data.type.dictionary, (data.dictionary as Vector).data), rows);
}
