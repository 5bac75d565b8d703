// A part's stored column as the table stores it. Where they differ, it goes by way of their logical types.

import { type Data, DataType, Field, Timestamp, TimeUnit } from 'apache-arrow';
import type { FolderKeys } from '../../blocks.js';
import { isValid } from '../../columnar/compute/bits.js';
import {
  castData,
  exactData,
  isBlank,
  nullData,
  Uncastable,
  unitOf,
} from '../../columnar/compute/cast.js';
import { conforming } from '../../columnar/compute/conform.js';
import { constantData } from '../../columnar/compute/constant.js';
import { validityOf } from '../../columnar/compute/data.js';
import { int96Nanoseconds } from '../../columnar/compute/int96.js';
import { retyped } from '../../columnar/compute/normalize.js';
import { ANY_ZONE } from '../../columnar/compute/widen.js';
import type { ParquetTable } from '../metadata/table.js';
import { hintsOf } from '../metadata/template.js';
import { storedColumn } from './from-logical.js';
import { isInt96, logicalColumn } from './to-logical.js';

const known = new WeakMap<ParquetTable, { hints: (Field | undefined)[]; fields: Field[] }>();

/** A column that has no logical type here keeps its stored one. */
export function logicalFieldsOf(table: ParquetTable): Field[] {
  return describe(table).fields;
}

function describe(table: ParquetTable): { hints: (Field | undefined)[]; fields: Field[] } {
  if (!known.has(table)) {
    const hints = hintsOf(table.template);
    const fields = table.nodes.map((node, at) => {
      const { name, type, nullable } = table.fields[at];
      if (isInt96(node))
        return new Field(name, new Timestamp(TimeUnit.NANOSECOND, ANY_ZONE), nullable);
      try {
        return logicalColumn(node, nullData(type, 0), hints[at]).field;
      } catch (error) {
        if (error instanceof Uncastable) return table.fields[at];
        throw error;
      }
    });
    known.set(table, { hints, fields });
  }
  return known.get(table) as ReturnType<typeof describe>;
}

/** Whether a part's stored values mean in the table what they mean in the part. */
export function isAlike(
  part: ParquetTable,
  place: number,
  table: ParquetTable,
  column: number,
): boolean {
  if (part === table) return true;
  const { type } = table.fields[column];
  if (String(part.fields[place].type) !== String(type)) return false;
  // Bare integers may count any unit of time.
  if (!DataType.isInt(type) && !type.children?.length) return true;
  return String(logicalFieldsOf(part)[place].type) === String(logicalFieldsOf(table)[column].type);
}

/** `data` is absent where the part lacks the column, which is then its folder's key, or all null. */
export function conformColumn(
  part: { name: string; table: ParquetTable; place: number; data?: Data; keys?: FolderKeys },
  table: ParquetTable,
  column: number,
  rows: number,
): Data {
  const { data, place } = part;
  const { name, type } = table.fields[column];
  if (data && part.table === table) return data;
  const logical = logicalFieldsOf(table)[column];
  const stored = (values: Data): Data => retyped(storedColumn(logical, values).data, type);
  return conforming(part.name, logical, () => {
    const key = data ? null : (part.keys?.find(([each]) => each === name)?.[1] ?? null);
    if (key !== null) return stored(constantData(key, logical.type, rows));
    if (data && isAlike(part.table, place, table, column)) return retyped(data, type);
    if (!data || data.nullCount === rows) return nullData(type, rows);
    const node = part.table.nodes[place];
    if (isInt96(node)) return stored(int96As(data, logical.type));
    if (!DataType.isFloat(type) && isBlank(data)) return nullData(type, rows);
    const { hints } = describe(part.table);
    return stored(castData(logicalColumn(node, data, hints[place]).data, logical.type));
  });
}

function int96As(data: Data, type: DataType): Data {
  const [, unit] = unitOf(type);
  return exactData(type, data.length, validityOf(data), (row) => {
    const nanoseconds = isValid(data, row) ? int96Nanoseconds(data, row) : 0n;
    if (DataType.isTimestamp(type) && nanoseconds % unit === 0n) return nanoseconds / unit;
    throw new Uncastable('INT96 times in nanoseconds');
  });
}
