import { type Data, DataType, Precision, util } from 'apache-arrow';
import { integerBetween } from '../../math/interpolate.js';
import type { Schema } from '../../table/schema.js';
import type { Interpolations } from '../codec.js';
import type { Batch } from './batch.js';
import { takeData } from './take.js';
import { integerAt, numbersOf } from './values.js';

export function interpolateBatch(
  sourceRows: Batch,
  interpolations: Interpolations,
  schema: Schema,
): Batch {
  const { parent, neighbor, gap, columnGaps } = interpolations;
  const nearerBy = (gaps: Float64Array): Int32Array =>
    parent.map((row, at) => (gaps[at] < 0.5 ? row : neighbor[at]));
  const nearer = nearerBy(gap);
  const columns = sourceRows.columns.map((source, column) => {
    const { role, numbers } = schema.columns[column];
    const own = { parent, neighbor, gap: columnGaps?.get(column) ?? gap };
    const made = takeData(
      source,
      role !== 'feature' ? parent : own.gap === gap ? nearer : nearerBy(own.gap),
    );
    if (role !== 'feature' || !numbers) return made;
    const wide = DataType.isInt(source.type) && Math.max(-numbers.min, numbers.max) > 2 ** 52;
    if (wide || DataType.isDecimal(source.type)) interpolateExactly(source, made, own);
    else interpolate(source, made, own, numbers.maxDecimals);
    return made;
  });
  return { ...sourceRows, columns, rows: gap.length };
}

/** Overwrites the cells whose two ends are both finite. The rest keep the nearer end. */
function interpolate(
  source: Data,
  made: Data,
  { parent, neighbor, gap }: Interpolations,
  decimals: number,
): void {
  const numbers = numbersOf(source);
  const power = decimals > 22 ? 0 : Number(`1e${decimals}`);
  const interpolated =
    made.values instanceof Float64Array ? made.values : new Float64Array(gap.length);
  for (let at = 0; at < gap.length; at++) {
    const a = numbers[parent[at]];
    const b = numbers[neighbor[at]];
    let value = a + gap[at] * (b - a);
    if (!Number.isFinite(value) || gap[at] === 0 || gap[at] === 1) value = gap[at] < 0.5 ? a : b;
    else {
      if (power > 0) value = Math.floor(value * power + 0.5) / power;
      value = Math.max(Math.min(a, b), Math.min(value, Math.max(a, b)));
    }
    interpolated[at] = value;
  }
  const { values, type } = made;
  if (typeof values[0] === 'bigint') {
    const words = new Int32Array(values.buffer, values.byteOffset, 2 * gap.length);
    for (let at = 0; at < gap.length; at++) {
      words[2 * at] = interpolated[at];
      words[2 * at + 1] = Math.floor(interpolated[at] / 2 ** 32);
    }
  } else if (DataType.isFloat(type) && type.precision === Precision.HALF) {
    values.set(interpolated.map(util.float64ToUint16));
  } else if (values !== interpolated) values.set(interpolated);
}

function interpolateExactly(
  source: Data,
  made: Data,
  { parent, neighbor, gap }: Interpolations,
): void {
  const numbers = numbersOf(source);
  for (let at = 0; at < gap.length; at++) {
    if (Number.isNaN(numbers[parent[at]] + numbers[neighbor[at]])) continue;
    const value = integerBetween(
      integerAt(source, parent[at]),
      integerAt(source, neighbor[at]),
      gap[at],
    );
    if (!DataType.isDecimal(made.type)) made.values[at] = value;
    else {
      for (let word = 0; word < made.stride; word++) {
        made.values[at * made.stride + word] = Number(
          BigInt.asUintN(32, value >> BigInt(32 * word)),
        );
      }
    }
  }
}
