// A caller that holds a table sends only the columns that its job reads.

import { planReading } from '../commands/read-plan.js';
import type { Settings } from '../commands/settings/settings.js';
import {
  type ColumnSummary,
  describeColumns,
  type TableSummary,
  withMessages,
} from '../commands/summary.js';
import type { BlockScan } from '../formats/codec.js';
import type { Batch } from '../formats/columnar/batch.js';
import { ArrowCodec } from '../formats/columnar/codec.js';
import { type Message, message } from '../messages.js';
import { weightLikeWarnings } from '../stages/profile/corrections.js';
import { findColumn, namedLikeCorrection } from '../table/column-names.js';
import { splitWarnings } from '../table/hints.js';
import { inferSchema } from '../table/infer.js';
import type { DeclaredColumn } from '../table/schema.js';
import { plural } from '../wording.js';

export interface Needs {
  /** Positions from 0, without the label's. */
  columns: number[];
  /** Whether every row of the result is one of the table's, so that no cell comes back. */
  copies: boolean;
}

/** `names` are those of the table's columns without the label. */
export function needsOf(names: readonly string[], settings: Settings): Needs {
  const { read, newIds, steps } = settings;
  const { depth, named = [] } = planReading({ command: 'resample', settings });
  const copies = depth === 'labels';
  const wanted = [...named.map(({ name }) => name), read.weightColumn ?? []].flat();
  // A position would shift with the columns before it, and a repeated name tells none.
  const byName =
    wanted.every((name) => names.includes(name)) && new Set(names).size === names.length;
  // Noise is drawn by a column's position too.
  if (newIds !== 'copy' || !byName || steps.some(({ shrinkage }) => shrinkage))
    return { columns: [...names.keys()], copies };
  const ignored = (read.ignore ?? []).map((name) => findColumn(names, name, 'ignore'));
  const columns = [...names.keys()].filter(
    (at) =>
      wanted.includes(names[at]) ||
      namedLikeCorrection(names[at]) ||
      !(copies || ignored.includes(at)),
  );
  return { columns, copies };
}

/** The settings for some of the columns of a table. */
export function narrowed(
  settings: Settings,
  names: readonly string[],
  sentNames: readonly string[],
): Settings {
  const read = { ...settings.read };
  for (const option of ['ignore', 'categorical', 'numeric'] as const)
    read[option] &&= read[option]
      .map((name) => names[findColumn(names, name, option)])
      .filter((name) => sentNames.includes(name));
  return { ...settings, read };
}

/** What some rows tell of all the columns. The label is the last. */
export interface Excerpt {
  rows: number;
  columns: ColumnSummary[];
  warnings: Message[];
}

export function describeExcerpt(
  batch: Batch,
  declared: readonly DeclaredColumn[],
  { read, only }: Settings,
): Excerpt {
  const { profiles } = new ArrowCodec(declared).scan(batch, -1) as BlockScan;
  const { schema } = inferSchema(declared, profiles, declared.length - 1, read, String);
  return {
    rows: batch.rows,
    columns: describeColumns(schema),
    warnings: [
      ...(read.weightColumn === undefined ? weightLikeWarnings(schema) : []),
      ...(only ? [] : splitWarnings(schema)),
    ],
  };
}

/** The summary with the columns that were not sent, in their places. */
export function withUnsent(summary: TableSummary, excerpt: Excerpt): TableSummary {
  const sent = new Map(summary.columns.map((column) => [column.name, column]));
  const stored = new Set(excerpt.columns.map(({ name }) => name));
  const estimated = excerpt.rows < summary.rows || undefined;
  const note = message`DESCRIBED_FROM_EXCERPT: The columns that the method does not read are described from ${plural(excerpt.rows, 'row')}.`;
  return {
    ...summary,
    columns: [
      ...excerpt.columns.map((column) => sent.get(column.name) ?? { ...column, estimated }),
      // The elements of vectors.
      ...summary.columns.filter(({ name }) => !stored.has(name)),
    ],
    ...withMessages(summary, { notes: estimated && [note], warnings: excerpt.warnings }),
  };
}
