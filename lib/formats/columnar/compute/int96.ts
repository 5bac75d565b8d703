import { type Data, DataType } from 'apache-arrow';
import { asBuffer } from '../../../store/arrays.js';
import { withNulls } from './numbers.js';

const JULIAN_DAY_OF_1970 = 2_440_588n;

/** Parquet's INT96 time, which is held as its twelve bytes: nanoseconds of the day, then the Julian day. */
export function int96Nanoseconds({ values }: Data, row: number): bigint {
  const bytes = asBuffer(values);
  return (
    (BigInt(bytes.readInt32LE(12 * row + 8)) - JULIAN_DAY_OF_1970) * 86_400_000_000_000n +
    bytes.readBigInt64LE(12 * row)
  );
}

/** Such times as numbers. Any other column gives NaN. */
export function timesOf(data: Data): Float64Array {
  const times = new Float64Array(data.length).fill(Number.NaN);
  if (!DataType.isFixedSizeBinary(data.type) || data.type.byteWidth !== 12) return times;
  return withNulls(
    data,
    times.map((_, row) => Number(int96Nanoseconds(data, row))),
  );
}
