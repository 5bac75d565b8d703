// A job that only moves whole rows needs no profile of a large table. It describes the columns from
// an excerpt, which follows from the rows' numbers and never from the blocks.

import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { BlockScan } from '../../formats/codec.js';
import { storedBlock } from '../../formats/columnar/batch.js';
import type { OpenedInput } from '../../formats/input.js';
import type { Source } from '../../formats/source.js';
import type { Range } from '../../math/ranges.js';
import { counting, sequence } from '../../math/sequences.js';
import { clamp, sum } from '../../math/statistics.js';
import { message } from '../../messages.js';
import { concatenate } from '../../store/arrays.js';
import { spanBytes } from '../../store/store.js';
import { UNLABELLED } from '../../table/classes.js';
import type { Remarks, TypeOptions } from '../../table/infer.js';
import { inferSchema } from '../../table/infer.js';
import type { ColumnProfile } from '../../table/profile.js';
import { ProfileMerger } from '../../table/profile.js';
import type { Schema } from '../../table/schema.js';
import { plural } from '../../wording.js';
import { BlockReader } from '../blocks/reader.js';
import { parseCost } from '../blocks/speeds.js';
import type { Block, Table } from '../blocks/table.js';
import { labelsOf } from '../blocks/table.js';

const EXCERPT = { cells: 1e6, minRows: 1024, maxRows: 16_384, windows: 4 };
/** A pilot must see a column that starts late or changes its type. Text has no declared types, and its windows cost little. */
const PILOT_TEXT_WINDOWS = 64;
/** A smaller table is profiled whole. */
const LARGE = { cells: 8e6, csvBytes: 2 ** 25 };
/** In a columnar file a window costs each column's dictionary, so there is one for so many rows. */
const ROWS_PER_COLUMNAR_WINDOW = 4e6;

export function isLarge({ source, spans, rows, bytes = spanBytes(spans) }: OpenedInput): boolean {
  if (rows !== undefined) return rows * source.columns.length > LARGE.cells;
  return source.format === 'csv' && bytes > LARGE.csvBytes;
}

interface Shared {
  source: Source;
  windows: Range[];
  /** Those to profile. */
  columns: number[];
  /** Whether the rows are learnt from later. If not, only `columns` are read. */
  stores: boolean;
}

/** Profiles a block's part of the excerpt, and may store it as a block of its own. */
export const excerptTask = defineTask(
  'excerpt',
  'read',
  async (
    { source, windows, columns, stores }: Shared,
    block: Block,
    { scratch, key },
  ): Promise<{ block?: Block; profiles: ColumnProfile[] }> => {
    const rows = concatenate(
      Int32Array,
      within(windows, block).map(({ from, to }) => counting(to - from).map((row) => row + from)),
    );
    const reader = new BlockReader(scratch, source);
    const [taken, all] = await Promise.all([
      reader.read(block.span, { rows, columns: stores ? undefined : columns }),
      stores ? labelsOf(scratch, block) : undefined,
    ]);
    const scan = reader.codec.scan(taken, -1, columns) as BlockScan;
    // Its line would be one of the excerpt.
    const profiles = scan.profiles.map(({ firstWord: _, ...profile }) => profile);
    if (!all) return { profiles };
    const label = Uint16Array.from(rows, (row) => all[row]);
    const counts = block.counts.map(() => 0);
    for (const each of label) if (each < UNLABELLED) counts[each]++;
    const [span] = await Promise.all([
      scratch.putBytes(`${key}.rows`, storedBlock(taken)),
      scratch.putArrays(key, { label }),
    ]);
    return {
      block: {
        span,
        firstRow: block.firstRow,
        rows: rows.length,
        removed: 0,
        counts,
        labels: { key },
      },
      profiles,
    };
  },
  ({ source, columns, stores }, { span }) => {
    const { seconds, bytes, reads } = parseCost(source, span);
    const { length } = stores || !span.paged ? source.columns : columns;
    const share = length / source.columns.length;
    return {
      seconds: (share * seconds) / 8,
      bytes: (share * bytes) / 4,
      reads,
      // The starts of a row group's chunks lie too far apart to be joined.
      ranges: span.paged ? length : 0,
      writes: stores ? 2 : 0,
    };
  },
);

/** The windows' rows in a block, counted from its first. */
function within(windows: readonly Range[], { firstRow, rows }: Block): Range[] {
  return windows
    .map(({ from, to }) => ({
      from: Math.max(0, from - firstRow),
      to: Math.min(rows, to - firstRow),
    }))
    .filter(({ from, to }) => from < to);
}

function windowsOf({ kind, columns }: Source, rows: number, forPilot: boolean): Range[] {
  const [text, columnar] = forPilot
    ? [PILOT_TEXT_WINDOWS, EXCERPT.windows]
    : [EXCERPT.windows, clamp(Math.floor(rows / ROWS_PER_COLUMNAR_WINDOW), 1, EXCERPT.windows)];
  const count = kind === 'text' ? text : columnar;
  const wanted = clamp(EXCERPT.cells / columns.length, EXCERPT.minRows, EXCERPT.maxRows);
  const length = Math.floor(Math.min(rows, wanted) / count);
  if (length === 0) return [{ from: 0, to: rows }];
  // With the first and the last row, which give a counter's range.
  return sequence(count).map((at) => {
    const from = Math.floor((at * (rows - length)) / Math.max(1, count - 1));
    return { from, to: from + length };
  });
}

/** The table with its schema from an excerpt. `known` has the profiles that are whole already, and `ranges` what footers say. The excerpt's rows come back if it `stores` them. A table that `isProfiled` whole keeps that for its output. */
export function describeFromExcerpt(
  planner: Planner,
  table: Table,
  known: readonly (ColumnProfile | undefined)[],
  ranges: OpenedInput['ranges'],
  options: TypeOptions,
  { forPilot, stores, isProfiled }: Record<'forPilot' | 'stores' | 'isProfiled', boolean>,
): Promise<Remarks & { schema: Schema; excerpt?: Block[] }> {
  const {
    source,
    blocks,
    schema: { label, columns: described },
  } = table;
  const rows = sum(blocks.map((block) => block.rows));
  const windows = windowsOf(source, rows, forPilot);
  const columns = [...known.keys()].filter((column) => !known[column] && column !== label);
  const holding = blocks.filter((block) => within(windows, block).length > 0);
  const shared = { source, windows, columns, stores };
  const read = stores || columns.length > 0 ? holding : [];
  return planner.reduce(excerptTask, shared, read, async (results) => {
    const mergers = source.columns.map(() => new ProfileMerger());
    const excerpt: Block[] = [];
    for await (const { block, profiles } of results) {
      if (block) excerpt.push(block);
      for (const column of columns) mergers[column].add(profiles[column], 0);
    }
    const seen = sum(windows.map(({ from, to }) => to - from));
    const profiles = mergers.map(({ profile }, column) => {
      const { min = profile.min, max = profile.max } = ranges?.[column] ?? {};
      return known[column] ?? { ...profile, min, max };
    });
    // A few windows do not show that a column is empty, so the pilot gets to look.
    const declared = source.columns.map((column, at) =>
      forPilot && column.type === 'text' && !known[at] && profiles[at].missing === seen
        ? { ...column, type: 'categorical' as const }
        : column,
    );
    const inferred = inferSchema(declared, profiles, label, options, String);
    for (const column of columns) {
      const each = inferred.schema.columns[column];
      Object.assign(each, { missing: Math.round((each.missing * rows) / seen), estimated: true });
    }
    for (const [at, each] of isProfiled ? inferred.schema.columns.entries() : []) {
      const { type, role, estimated, ...figures } = described[at];
      each.profiled = { ...figures, estimated, ...(type !== each.type && { type, role }) };
    }
    inferred.schema.columns[label] = described[label];
    const note = message`DESCRIBED_FROM_EXCERPT: The job needs no profile of the whole table, so its columns are described from ${plural(seen, 'row')}. inspect reads them all.`;
    return {
      ...inferred,
      notes: [...inferred.notes, ...(columns.length > 0 && !isProfiled ? [note] : [])],
      excerpt: stores ? excerpt : undefined,
    };
  });
}
