import { type Data, DataType, Precision, util } from 'apache-arrow';
import { withColumn } from '../../../kernels/number-kernel.js';
import { integerBetween } from '../../../math/interpolate.js';
import type { Schema } from '../../../table/schema.js';
import type { Interpolations } from '../../codec.js';
import type { Batch } from '../batch.js';
import { dataOf, valuesLike } from './data.js';
import { cellsOf, integerAt, numbersOf } from './numbers.js';
import { takeData } from './take.js';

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
    const ofColumn = { parent, neighbor, gap: columnGaps?.get(column) ?? gap };
    const copied = (): Data =>
      takeData(
        source,
        role !== 'feature' ? parent : ofColumn.gap === gap ? nearer : nearerBy(ofColumn.gap),
      );
    if (role !== 'feature' || !numbers) return copied();
    const wide = DataType.isInt(source.type) && Math.max(-numbers.min, numbers.max) > 2 ** 52;
    const exact = wide || DataType.isDecimal(source.type);
    const made =
      exact || source.nullCount > 0
        ? copied()
        : dataOf(source.type, gap.length, { values: valuesLike(source.values, gap.length) });
    if (exact) interpolateExactly(source, made, ofColumn);
    else interpolate(source, made, ofColumn, numbers.maxDecimals);
    return made;
  });
  return { ...sourceRows, columns, rows: gap.length };
}

/** Where an end is not finite, a cell is the nearer end's. */
function interpolate(
  source: Data,
  { values, type }: Data,
  { parent, neighbor, gap }: Interpolations,
  decimals: number,
): void {
  withColumn(cellsOf(source), (kernel, address) => {
    const [parents, neighbors, gaps] = [parent, neighbor, gap].map((array) => kernel.copyIn(array));
    const out = kernel.allocate(8 * gap.length);
    kernel.exports.interpolate(
      address,
      parents,
      neighbors,
      gaps,
      gap.length,
      decimals > 22 ? 0 : Number(`1e${decimals}`),
      out,
    );
    const interpolated = kernel.view(Float64Array, out, gap.length);
    if (typeof values[0] === 'bigint')
      narrow(interpolated, new Int32Array(values.buffer, values.byteOffset, 2 * gap.length));
    else
      values.set(
        DataType.isFloat(type) && type.precision === Precision.HALF
          ? interpolated.map(util.float64ToUint16)
          : interpolated,
      );
  });
}

function narrow(numbers: Float64Array, words: Int32Array): void {
  for (let at = 0; at < numbers.length; at++) {
    words[2 * at] = numbers[at];
    words[2 * at + 1] = Math.floor(numbers[at] / 2 ** 32);
  }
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
