import { DataType, type Field } from 'apache-arrow';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { BlockSpan } from '../../formats/blocks.js';
import type { BlockData } from '../../formats/codec.js';
import {
  type Batch,
  decodeBatch,
  encodeBatch,
  joinBatches,
  takeRows,
} from '../../formats/columnar/batch.js';
import { formatColumn } from '../../formats/columnar/compute/format-column.js';
import { codecFor } from '../../formats/registry.js';
import type { OutputLayout } from '../../formats/writer.js';
import { LIMITS } from '../../limits.js';
import type { Scratch } from '../../store/scratch.js';
import { type Span, spanBytes } from '../../store/store.js';
import { BlockReader } from '../blocks/reader.js';
import { BYTES_PER_SECOND, parseCost } from '../blocks/speeds.js';
import type { Table } from '../blocks/table.js';

type Shared = Pick<OutputLayout, 'source' | 'schema'> & { columns: number[] };

export const listCategoriesTask = defineTask(
  'list-categories',
  'read',
  async ({ source, schema, columns }: Shared, span: Span, { scratch }): Promise<string[][]> => {
    const batch = codecFor(source).toBatch(
      await readForConversion(scratch, { source, schema }, span),
      schema,
    );
    return columns.map((column) => {
      const { at } = formatColumn(batch.columns[column], batch.fields[column]);
      const names = new Set<string | null>();
      for (let row = 0; row < batch.rows && names.size <= LIMITS.listedCategories + 1; row++)
        names.add(at(row));
      return [...names].filter((name) => name !== null);
    });
  },
  ({ source }, span) => ({ ...parseCost(source, span), result: [] }),
);

/** The sorted categories of some columns, for formats that declare them before the rows. */
export function vocabularyOf(
  planner: Planner,
  { source, schema, blocks }: Table,
  columns: number[],
): Promise<OutputLayout['vocabulary']> {
  const spans =
    columns.length > 0
      ? blocks.filter(({ provenanceKey }) => !provenanceKey).map(({ span }) => span)
      : [];
  return planner.reduce(listCategoriesTask, { source, schema, columns }, spans, async (results) => {
    const found = columns.map(() => new Set<string>());
    for await (const block of results) {
      for (const [at, names] of block.entries())
        for (const name of found[at].size > LIMITS.listedCategories ? [] : names)
          found[at].add(name);
    }
    return Object.fromEntries(
      columns.map((column, at) => [
        column,
        found[at].size > LIMITS.listedCategories ? null : [...found[at]].sort(),
      ]),
    );
  });
}

const FIRST_ROW = Int32Array.of(0);

/** Keeps one row of a block, since any row carries the block's dictionaries whole. */
export const dictionariesTask = defineTask(
  'dictionaries',
  'read',
  async (
    table: Pick<Table, 'source' | 'schema'>,
    span: BlockSpan,
    { scratch, key },
  ): Promise<Span> => scratch.putBytes(key, encodeBatch(await firstRowOf(scratch, table, span))),
  (_, span) => ({
    seconds: spanBytes([span]) / BYTES_PER_SECOND.copy,
    bytes: spanBytes([span]),
    result: span,
  }),
);

async function firstRowOf(
  scratch: Scratch,
  { source, schema }: Pick<Table, 'source' | 'schema'>,
  span: BlockSpan,
): Promise<Batch> {
  // Converting keeps only the entries that are used, so it must see every row.
  return takeRows(
    decodeBatch(await readForConversion(scratch, { source, schema }, span)),
    FIRST_ROW,
  );
}

function hasDictionary({ type }: Field): boolean {
  return DataType.isDictionary(type) || (type.children ?? []).some(hasDictionary);
}

/** A block of one row that holds every dictionary's values from all blocks, if the table has dictionaries. */
export async function dictionariesOf(
  planner: Planner,
  { source, schema, blocks }: Table,
): Promise<Span | undefined> {
  const { scratch } = planner;
  const spans = blocks.filter(({ provenanceKey }) => !provenanceKey).map(({ span }) => span);
  if (source.kind === 'text') return undefined;
  const present = source.layout
    ? source.columns.some(({ type }) => type === 'categorical' || type === 'nested')
    : await planner.once(
        'has-dictionaries',
        async () =>
          (await firstRowOf(scratch, { source, schema }, spans[0])).fields.some(hasDictionary),
        () => source.columns.some(({ type }) => type === 'categorical'),
      );
  if (!present) return undefined;
  const [first, ...rest] = await planner.map(dictionariesTask, { source, schema }, spans);
  return planner.once(
    'dictionaries',
    async (key) => {
      let all = decodeBatch(await scratch.store.get(first));
      for (const span of rest)
        all = takeRows(joinBatches([all, decodeBatch(await scratch.store.get(span))]), FIRST_ROW);
      return scratch.putBytes(key, encodeBatch(all));
    },
    () => first,
  );
}

async function readForConversion(
  scratch: Scratch,
  { source, schema }: Pick<Table, 'source' | 'schema'>,
  span: BlockSpan,
): Promise<BlockData> {
  const reader = new BlockReader(scratch, source);
  return reader.forConversion(await reader.read(span), schema);
}
