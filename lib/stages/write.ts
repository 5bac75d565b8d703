import { gzipSync } from 'node:zlib';
import pMap from 'p-map';
import type { Planner } from '../engine/planner.js';
import { defineTask } from '../engine/task.js';
import { EvenkeelError } from '../errors.js';
import { type AddedColumn, type Provenance, provenanceColumns } from '../formats/added-columns.js';
import { codecFor } from '../formats/registry.js';
import type { Source } from '../formats/source.js';
import { fromUtf8 } from '../formats/text/encoding.js';
import { writerFor } from '../formats/text/passthrough-writer.js';
import type { OutputFormat, OutputLayout, OutputRows } from '../formats/writer.js';
import { pickRows } from '../math/matrix.js';
import type { Arrays } from '../store/arrays.js';
import type { Scratch } from '../store/scratch.js';
import type { Span } from '../store/store.js';
import { REMOVED } from '../table/classes.js';
import { type Block, labelsOf, provenanceOf, rowsWhere, type Table } from './table.js';
import { dictionariesOf, vocabularyOf } from './vocabulary.js';

/** Row groups and record batches read best when they are not tiny, so a task joins up to this many blocks. */
const MOST_BLOCKS = 16;
const BLOCKS_OF_ROWS = 3;

/** Columns to add: provenance, or `columns` with each block's values stored, by name, under its key. */
export type ExtraColumns = 'provenance' | { columns: AddedColumn[]; keys: string[] };

interface Shared {
  target: OutputFormat;
  layout: OutputLayout;
  template?: Span;
  provenance: boolean;
}

type Item = (Block & { addedKey?: string })[];

export const writeTask = defineTask(
  'write',
  'write',
  async (
    shared: Shared,
    blocks: Item,
    { scratch, key },
  ): Promise<{ span: Span; metadata?: Span }> => {
    const { target, layout, template } = shared;
    const parts: OutputRows[] = [];
    for (const block of blocks) parts.push(await rowsOf(scratch, shared, block));
    const start =
      template && target.format !== 'own' ? await scratch.store.get(template) : undefined;
    const { body, metadata } = await writerFor(target, layout, start).encode(parts);
    return {
      span: await scratch.putBytes(key, await encodeAndCompress(body, shared)),
      metadata: metadata && (await scratch.putBytes(`${key}.metadata`, metadata)),
    };
  },
);

async function rowsOf(
  scratch: Scratch,
  { layout, provenance }: Shared,
  block: Item[number],
): Promise<OutputRows> {
  const labels = await labelsOf(scratch, block);
  let bytes = await scratch.store.get(block.span);
  if (block.removed > 0 || block.unterminated)
    bytes = codecFor(layout.source).drop(
      bytes,
      rowsWhere(labels, (label) => label === REMOVED),
    );
  if (block.addedKey) {
    const values = await scratch.getArrays<Arrays>(block.addedKey);
    return {
      block: bytes,
      added: layout.added.map(
        (column) => ({ ...column, values: values[column.name] }) as AddedColumn,
      ),
    };
  }
  if (!provenance) return { block: bytes, added: [] };
  const kept = rowsWhere(labels, (label) => label !== REMOVED);
  const picked = Object.entries(await provenanceOf(scratch, block)).map(([name, values]) => [
    name,
    pickRows(values, 1, kept),
  ]);
  return { block: bytes, added: provenanceColumns(Object.fromEntries(picked) as Provenance) };
}

/** Back into the input's encoding, and into gzip, whose members may simply follow one another. */
async function encodeAndCompress(
  bytes: Uint8Array,
  { target, layout: { source } }: Shared,
): Promise<Uint8Array> {
  const encoding = reencodingOf(target, source);
  const encoded = encoding ? await fromUtf8(bytes, encoding) : bytes;
  return target.gzip && encoded.length > 0 ? gzipSync(encoded, { level: 4 }) : encoded;
}

function reencodingOf({ format }: OutputFormat, source: Source): string | undefined {
  return format === 'own' && 'dialect' in source ? source.convertedFrom : undefined;
}

/** The output, as spans to join. In the input's own format, blocks that nothing has touched are not even read. */
export async function renderTable(
  planner: Planner,
  table: Table,
  target: OutputFormat,
  extras?: ExtraColumns,
): Promise<Span[]> {
  const { scratch } = planner;
  const shared = await prepare(planner, table, target, extras);
  const keys = typeof extras === 'object' ? extras.keys : [];
  const blocks = table.blocks.map((block, at) => ({ ...block, addedKey: keys[at] }));
  const verbatim =
    target.format === 'own' && !target.gzip && !extras && !reencodingOf(target, table.source);
  const isTouched = ([block]: Item): boolean =>
    !verbatim || block.removed > 0 || block.unterminated === true;
  const batches =
    target.format === 'own'
      ? blocks.map((block) => [block])
      : batchesOf(blocks, planner.sizing.blockBytes);
  const touched = batches.filter(isTouched);
  const written = await planner.map(writeTask, shared, touched);
  const results = new Map(touched.map((batch, at) => [batch, written[at]]));
  const body = batches.map((batch) => results.get(batch)?.span ?? batch[0].span);
  if (verbatim) return [shared.template as Span, ...body];

  const [head, tail] = await planner.once('frame', async (key) => {
    const describePiece = async ({
      span,
      metadata,
    }: (typeof written)[number]): Promise<{ bytes: number; metadata: Uint8Array }> => ({
      bytes: span.end,
      metadata: metadata ? await scratch.store.get(metadata) : new Uint8Array(0),
    });
    const template = shared.template && (await scratch.store.get(shared.template));
    const frame = writerFor(target, shared.layout, template).frame(
      await pMap(written, describePiece, { concurrency: 32 }),
    );
    return Promise.all(
      [frame.head, frame.tail ?? new Uint8Array(0)].map(async (bytes, at) =>
        scratch.putBytes(`${key}-${at}`, await encodeAndCompress(bytes, shared)),
      ),
    );
  });
  return [head, ...body, tail];
}

async function prepare(
  planner: Planner,
  table: Table,
  target: OutputFormat,
  extras?: ExtraColumns,
): Promise<Shared> {
  const { source, schema } = table;
  const added = extras === 'provenance' ? provenanceColumns() : (extras?.columns ?? []);
  const bare: OutputLayout = { source, schema, added, vocabulary: {} };
  const layout = {
    ...bare,
    vocabulary: await vocabularyOf(planner, table, writerFor(target, bare).categoryColumns ?? []),
  };
  for (const warning of writerFor(target, layout).warnings ?? []) planner.warn(warning);
  const template =
    target.format === 'own' && 'dialect' in source
      ? source.preamble
      : target.format.startsWith('arrow')
        ? await dictionariesOf(planner, table)
        : undefined;
  return { target, layout, template, provenance: extras === 'provenance' };
}

function batchesOf(blocks: Item, blockBytes: number): Item[] {
  const batches: Item[] = [];
  let bytes = Infinity;
  for (const block of blocks.filter(({ rows, removed }) => rows > removed)) {
    const own = (block.span.end - block.span.start) * (1 - block.removed / block.rows);
    bytes += own;
    if (bytes > BLOCKS_OF_ROWS * blockBytes || batches[batches.length - 1].length === MOST_BLOCKS) {
      batches.push([]);
      bytes = own;
    }
    batches[batches.length - 1].push(block);
  }
  return batches;
}

export function refuseNameClash(source: Source, added: readonly AddedColumn[]): void {
  const clash = added.find(({ name }) => source.columns.some((column) => column.name === name));
  if (clash) {
    throw new EvenkeelError(
      'INVALID_OPTION',
      `The output would gain a column ${clash.name}, and the input has one already. Rename or remove it first.`,
    );
  }
}
