import { DataType } from 'apache-arrow';
import type { ColumnRange } from '../../input.js';
import { pickValues } from '../pick-values.js';
import { CHUNK, COLUMN, PHYSICAL, ROW_GROUP, STATISTICS } from '../spec.js';
import type { Values } from '../values.js';
import { boundsOf } from './bounds.js';
import type { RowGroup } from './footer.js';
import { physicalOf, type SchemaNode, valueTypeOf } from './schema.js';
import {
  binaryOf,
  boolOf,
  bytesIn,
  type Field,
  i64,
  nested,
  numberIn,
  type Struct,
  structIn,
  structsIn,
} from './thrift.js';

/** A chunk's counts of nulls and NaNs, and the bounds of its values, by which readers skip it. */
export function statisticsOf(
  leaf: SchemaNode,
  values: Values,
  nulls: number,
  indexes?: Int32Array,
): Field {
  const { min, max, nans: listed } = boundsOf(leaf, values);
  // A dictionary lists a NaN once.
  const nans = listed && indexes ? boundsOf(leaf, pickValues(values, indexes)).nans : listed;
  return nested({
    [STATISTICS.nans]: nans === undefined ? undefined : i64(nans),
    [STATISTICS.nulls]: i64(nulls),
    [STATISTICS.min]: min && binaryOf(min.bytes),
    [STATISTICS.max]: max && binaryOf(max.bytes),
    [STATISTICS.minIsExact]: min && boolOf(min.exact),
    [STATISTICS.maxIsExact]: max && boolOf(max.exact),
  });
}

/** By physical type, the size of a bound and how to read it. */
const NUMBERS: Record<number, { width: number; read(bytes: Buffer): number } | undefined> = {
  [PHYSICAL.int32]: { width: 4, read: (bytes) => bytes.readInt32LE() },
  [PHYSICAL.int64]: { width: 8, read: (bytes) => Number(bytes.readBigInt64LE()) },
  [PHYSICAL.float]: { width: 4, read: (bytes) => bytes.readFloatLE() },
  [PHYSICAL.double]: { width: 8, read: (bytes) => bytes.readDoubleLE() },
};

/** A column's range and nulls from the footer. It is undefined unless the column holds signed numbers or times, and every row group has statistics. */
export function rangeInFooter(
  node: SchemaNode,
  groups: readonly RowGroup[],
): ColumnRange | undefined {
  const numbers = node.children.length === 0 && node.repeats === 0 && NUMBERS[physicalOf(node)];
  if (!numbers) return undefined;
  const type = valueTypeOf(node);
  if (DataType.isDecimal(type) || (DataType.isInt(type) && !type.isSigned)) return undefined;
  const range = { rows: 0, nulls: 0, min: Number.MAX_VALUE, max: -Number.MAX_VALUE };
  for (const group of groups) {
    const [{ rows }, statistics] = [group, statisticsIn(group, node)];
    if (!statistics || (node.definition > 0 && !statistics.has(STATISTICS.nulls))) return undefined;
    const nulls = numberIn(statistics, STATISTICS.nulls);
    const [min, max] = [STATISTICS.min, STATISTICS.max].map((id) => {
      const bytes = bytesIn(statistics, id);
      return bytes?.length === numbers.width ? numbers.read(bytes) + 0 : Number.NaN;
    });
    range.rows += rows;
    range.nulls += nulls;
    if (nulls === rows) continue;
    if (!(Number.isFinite(max - min) && min <= max && nulls >= 0 && nulls < rows)) return undefined;
    Object.assign(range, { min: Math.min(range.min, min), max: Math.max(range.max, max) });
  }
  return range;
}

/** Whether a flat column seems to have no value: all its cells are null, or are floats that have no bounds. */
export function seemsBlank(node: SchemaNode, groups: readonly RowGroup[]): boolean {
  if (node.children.length > 0 || node.repeats > 0) return false;
  const isFloat = [PHYSICAL.float, PHYSICAL.double].includes(physicalOf(node));
  const bounds = [STATISTICS.min, STATISTICS.max, ...STATISTICS.olderBounds];
  return groups.every((group) => {
    const statistics = statisticsIn(group, node);
    if (!statistics) return false;
    if (numberIn(statistics, STATISTICS.nulls) === group.rows) return true;
    return isFloat && !bounds.some((id) => statistics.has(id));
  });
}

export function statisticsIn({ struct }: RowGroup, { leaf }: SchemaNode): Struct | undefined {
  const chunk = structsIn(struct, ROW_GROUP.chunks)[leaf];
  return structIn(structIn(chunk, CHUNK.metadata), COLUMN.statistics);
}
