// What pandas records of a frame: https://pandas.pydata.org/docs/development/developer.html

import { DataType, Dictionary, Duration, type Field, Int32, Timestamp } from 'apache-arrow';
import { message } from '../../../messages.js';
import type { DeclaredColumn } from '../../../table/schema.js';
import type { ColumnarSource } from '../../source.js';

export const PANDAS = 'pandas';
const UNITS = ['s', 'ms', 'us', 'ns'];

interface Entry {
  name: unknown;
  field_name?: string;
  pandas_type?: string;
  numpy_type?: string;
  metadata?: { timezone?: string } | null;
}

type Level = string | Record<string, unknown> | null;

interface Frame {
  index_columns: Level[];
  columns: Entry[];
}

function frameIn(json = ''): Frame | undefined {
  try {
    const frame = JSON.parse(json);
    const isSound =
      Array.isArray(frame.index_columns) &&
      frame.columns.every((entry: unknown) => entry instanceof Object);
    return isSound ? frame : undefined;
  } catch {
    return undefined;
  }
}

function columnOf({ field_name, name }: Entry): string {
  return String(field_name ?? name);
}

/** A range that a reader would not make up by itself. */
function isOwnRange(level: Level): boolean {
  return (
    typeof level === 'object' && (level?.name != null || level?.start !== 0 || level?.step !== 1)
  );
}

/** pandas stores its index as columns, which are never the label, or a range as a mere description. */
export function withPandasIndex(
  columns: DeclaredColumn[],
  metadata: ReadonlyMap<string, string>,
): Pick<ColumnarSource, 'columns' | 'notes'> {
  const index = frameIn(metadata.get(PANDAS))?.index_columns ?? [];
  return {
    columns: columns.map((column) =>
      index.includes(column.name) ? { ...column, incidental: true } : column,
    ),
    notes: index.some(isOwnRange)
      ? [
          message`RANGE_INDEX_DROPPED: The pandas index is a range, which is stored in no column. It is not kept; call reset_index() first to keep it.`,
        ]
      : [],
  };
}

/** For a file without Arrow's schema, as from fastparquet: the `stored` fields where pandas knows better. */
export function pandasHints(
  json: string | undefined,
  stored: () => Field[],
): (Field | undefined)[] {
  const entries = new Map(frameIn(json)?.columns.map((entry) => [columnOf(entry), entry]));
  return (entries.size > 0 ? stored() : []).map((field, at) => {
    const { type } = field;
    const { pandas_type, numpy_type, metadata } = entries.get(field.name) ?? {};
    if (pandas_type === 'categorical' && !type.children?.length)
      return field.clone({ type: new Dictionary(type, new Int32(), at) });
    if (DataType.isTime(type) && type.bitWidth === 64 && String(numpy_type).startsWith('timedelta'))
      return field.clone({ type: new Duration(type.unit) });
    return DataType.isTimestamp(type) && typeof metadata?.timezone === 'string'
      ? field.clone({ type: new Timestamp(type.unit, metadata.timezone) })
      : undefined;
  });
}

export function pandasFor(names: readonly string[], json: string): string | undefined {
  const frame = frameIn(json);
  if (!frame) return undefined;
  const entries = new Map(frame.columns.map((entry) => [columnOf(entry), entry]));
  return JSON.stringify({
    ...frame,
    index_columns: frame.index_columns.filter(
      (level) => typeof level !== 'string' || names.includes(level),
    ),
    columns: names.flatMap((name) => entries.get(name) ?? []),
  });
}

export class PandasMerger {
  private first?: Frame;
  private parts = 0;
  private readonly indexes = new Set<string>();
  /** By column, its different entries, and in how many parts it has one. */
  private readonly columns = new Map<string, { entries: Map<string, Entry>; parts: number }>();

  add(json: string | undefined): void {
    const frame = frameIn(json);
    this.parts++;
    this.first ??= frame;
    const stored = frame?.index_columns.filter((level) => typeof level === 'string');
    this.indexes.add(JSON.stringify(stored ?? []));
    for (const entry of frame?.columns ?? []) {
      const { entries = new Map(), parts = 0 } = this.columns.get(columnOf(entry)) ?? {};
      const key = JSON.stringify([entry.pandas_type, entry.numpy_type, entry.metadata?.timezone]);
      this.columns.set(columnOf(entry), { entries: entries.set(key, entry), parts: parts + 1 });
    }
  }

  /** Undefined where there is none, or where the only part's still holds. */
  merged(
    fields: readonly Field[],
    sharesCategories: (field: Field) => boolean,
  ): string | undefined {
    const { first, parts } = this;
    if (!first) return undefined;
    const columns = fields.flatMap((field) => {
      const known = this.columns.get(field.name);
      if (!known) return [];
      const entries = [...known.entries.values()];
      // fastparquet takes one row group's categories for those of all.
      const holds =
        entries.length === 1 &&
        known.parts === parts &&
        (entries[0].pandas_type !== 'categorical' || sharesCategories(field));
      return holds ? entries[0] : entryFor(field, entries);
    });
    const isUnchanged =
      parts === 1 &&
      !first.index_columns.some(isOwnRange) &&
      columns.every((entry) => first.columns.includes(entry));
    if (isUnchanged) return undefined;
    // A range would number other rows than it did.
    const [index, ...others] = this.indexes;
    return JSON.stringify({
      ...first,
      index_columns: others.length > 0 ? [] : JSON.parse(index),
      columns,
    });
  }
}

/** For a column whose parts disagree. As an object, it is read by its stored type. */
function entryFor({ type }: Field, entries: Entry[]): Entry {
  const { name, field_name } = entries[0];
  const entry = (
    pandas_type: string,
    numpy_type: string,
    metadata: Entry['metadata'] = null,
  ): Entry => ({
    name,
    field_name,
    pandas_type,
    numpy_type,
    metadata,
  });
  if (DataType.isTimestamp(type)) {
    const numpy = `datetime64[${UNITS[type.unit]}]`;
    return type.timezone
      ? entry('datetimetz', numpy, { timezone: type.timezone })
      : entry('datetime', numpy);
  }
  if (DataType.isDuration(type)) return entry('timedelta', `timedelta64[${UNITS[type.unit]}]`);
  // Beside missing cells, plain integers would come back as rounded floats.
  if (DataType.isInt(type)) {
    const dtype = `${type.isSigned ? 'Int' : 'UInt'}${type.bitWidth}`;
    return entry(dtype.toLowerCase(), dtype);
  }
  return DataType.isBool(type) ? entry('bool', 'boolean') : entry('object', 'object');
}
