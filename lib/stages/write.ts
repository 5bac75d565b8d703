import { gzipSync } from 'node:zlib';
import pMap from 'p-map';
import type { Planner } from '../engine/planner.js';
import { defineTask } from '../engine/task.js';
import {
  type AddedColumn,
  type Provenance,
  provenanceColumns,
  weightColumn,
} from '../formats/added-columns.js';
import type { TextFormat } from '../formats/format.js';
import type { OutputFormat } from '../formats/output-format.js';
import { codecFor, formatNamed, textFormatOf } from '../formats/registry.js';
import type { TextSource } from '../formats/source.js';
import { fromUtf8 } from '../formats/text/encoding.js';
import { passthroughWriter } from '../formats/text/passthrough-writer.js';
import type { OutputLayout, OutputRows, Writer } from '../formats/writer.js';
import { pickRows } from '../math/matrix.js';
import { sum } from '../math/statistics.js';
import { type Arrays, concatenate } from '../store/arrays.js';
import type { Scratch } from '../store/scratch.js';
import { type Span, spanBytes, spanOf } from '../store/store.js';
import { REMOVED } from '../table/classes.js';
import { BYTES_PER_SECOND } from './speeds.js';
import { type Block, labelsOf, provenanceOf, rowsWhere, type Table } from './table.js';
import { dictionariesOf, vocabularyOf } from './vocabulary.js';
import { weightsOf } from './weights.js';

/** Row groups and record batches read best when they are not tiny, so a task joins up to this many blocks. */
const MOST_BLOCKS = 16;
/** A task writes at most this many times --block-size. */
const MOST_BLOCK_SIZES = 3;

/** What to add to each row. */
export interface Extras {
  provenance?: boolean;
  weights?: boolean;
  /** Columns whose values are stored, by name, under a key for each block. */
  stored?: { columns: AddedColumn[]; keys: string[] };
}

interface Shared {
  output: OutputFormat;
  layout: Pick<OutputLayout, 'source' | 'schema' | 'added' | 'vocabulary'>;
  dictionaries?: Span;
  provenance: boolean;
  /** Present where the rows are to carry weights. */
  classWeights?: number[];
}

type Item = (Block & { addedKey?: string })[];

/** `weights` are those that the format attaches itself, and are no column. */
type WeightedRows = OutputRows & { weights?: Float64Array };

interface Piece {
  span: Span;
  metadata?: Span;
}

export const writeTask = defineTask(
  'write',
  'write',
  async (shared: Shared, blocks: Item, { scratch, key }): Promise<Piece> => {
    const parts: WeightedRows[] = [];
    for (const block of blocks) parts.push(await rowsOf(scratch, shared, block));
    const { body, metadata } = await (await loadWriter(scratch, shared)).encode(parts);
    const weights = parts.flatMap((part) => part.weights ?? []);
    const weighted =
      weights.length > 0
        ? attacherOf(shared.output)?.(body, concatenate(Float64Array, weights))
        : undefined;
    return {
      span: await scratch.putBytes(key, await encodeAndCompress(weighted ?? body, shared)),
      metadata: metadata && (await scratch.putBytes(`${key}.metadata`, metadata)),
    };
  },
  ({ output }, blocks, { key }) => {
    const read = spanBytes(blocks.map(({ span }) => span));
    const kept = sum(blocks.map(keptBytes));
    const encoding = output.passthrough
      ? 'copy'
      : formatNamed(output.format).kind === 'text'
        ? 'writeText'
        : 'writeColumnar';
    return {
      seconds:
        read / BYTES_PER_SECOND.copy +
        kept / BYTES_PER_SECOND[encoding] +
        (output.gzip ? kept / BYTES_PER_SECOND.gzip : 0),
      bytes: read + kept,
      result: { span: spanOf(key, kept) },
    };
  },
);

async function rowsOf(
  scratch: Scratch,
  { output, layout, provenance, classWeights }: Shared,
  block: Item[number],
): Promise<WeightedRows> {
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
  if (!provenance && !classWeights) return { block: bytes, added: [] };
  const kept = rowsWhere(labels, (label) => label !== REMOVED);
  const added = provenance ? await provenanceFor(scratch, block, kept) : [];
  if (!classWeights) return { block: bytes, added };
  const weights = await weightsOf(scratch, block, labels, kept, classWeights);
  return attacherOf(output)
    ? { block: bytes, added, weights }
    : { block: bytes, added: [...added, weightColumn(weights)] };
}

async function provenanceFor(
  scratch: Scratch,
  block: Block,
  rows: Int32Array,
): Promise<AddedColumn[]> {
  const picked = Object.entries(await provenanceOf(scratch, block)).map(([name, values]) => [
    name,
    pickRows(values, 1, rows),
  ]);
  return provenanceColumns(Object.fromEntries(picked) as Provenance);
}

function attacherOf(output: OutputFormat): TextFormat['attachWeights'] {
  const format = formatNamed(output.format);
  return format.kind === 'text' ? format.attachWeights : undefined;
}

/** The columns that the output gains, without their values. */
export function addedColumns(
  output: OutputFormat,
  { provenance, weights, stored }: Extras,
): AddedColumn[] {
  return [
    ...(stored?.columns ?? []),
    ...(provenance ? provenanceColumns() : []),
    ...(weights && !attacherOf(output) ? [weightColumn()] : []),
  ];
}

function writerOf({ output, layout }: Shared, dictionaries?: Uint8Array): Writer {
  const whole = {
    ...layout,
    codec: codecFor(layout.source),
    extension: output.extension,
    dictionaries,
  };
  return output.passthrough
    ? passthroughWriter(textFormatOf(output), whole)
    : formatNamed(output.format).writer(whole);
}

async function loadWriter(scratch: Scratch, shared: Shared): Promise<Writer> {
  return writerOf(shared, shared.dictionaries && (await scratch.store.get(shared.dictionaries)));
}

/** Back into the input's encoding, and into gzip, whose members may simply follow one another. */
async function encodeAndCompress(bytes: Uint8Array, shared: Shared): Promise<Uint8Array> {
  const encoding = reencodingOf(shared);
  const encoded = encoding ? await fromUtf8(bytes, encoding) : bytes;
  return shared.output.gzip && encoded.length > 0 ? gzipSync(encoded, { level: 4 }) : encoded;
}

function reencodingOf({ output, layout: { source } }: Shared): string | undefined {
  return output.passthrough && source.kind === 'text' ? source.convertedFrom : undefined;
}

/** The output, as spans to join. In the input's own format, blocks that nothing has touched are not even read. */
export async function renderTable(
  planner: Planner,
  table: Table,
  output: OutputFormat,
  extras: Extras,
): Promise<Span[]> {
  const shared = await prepareWriter(planner, table, output, extras);
  const keys = extras.stored?.keys ?? [];
  const blocks = table.blocks.map((block, at) => ({ ...block, addedKey: keys[at] }));
  const extended = shared.layout.added.length > 0 || extras.weights;
  const verbatim = output.passthrough && !output.gzip && !extended && !reencodingOf(shared);
  const isTouched = ([block]: Item): boolean =>
    !verbatim || block.removed > 0 || block.unterminated === true;
  const batches = output.passthrough
    ? blocks.map((block) => [block])
    : batchesOf(blocks, planner.sizing.blockBytes);
  const touched = batches.filter(isTouched);
  const written = await planner.map(writeTask, shared, touched);
  const results = new Map(touched.map((batch, at) => [batch, written[at]]));
  const body = batches.map((batch) => results.get(batch)?.span ?? batch[0].span);
  if (verbatim) return [(table.source as TextSource).preamble, ...body];

  const [head, tail] = await planner.once(
    'frame',
    (key) => writeFrame(planner.scratch, key, shared, written),
    (key) => [spanOf(key, 0), spanOf(key, 0)],
  );
  return [head, ...body, tail];
}

/** Gathers what the format must know before its first row. */
async function prepareWriter(
  planner: Planner,
  table: Table,
  output: OutputFormat,
  extras: Extras,
): Promise<Shared> {
  const { source, schema } = table;
  const added = addedColumns(output, extras);
  const bare: Shared = {
    output,
    layout: { source, schema, added, vocabulary: {} },
    provenance: extras.provenance ?? false,
    classWeights: extras.weights ? (table.classWeights ?? []) : undefined,
  };
  const vocabulary = await vocabularyOf(planner, table, writerOf(bare).categoryColumns ?? []);
  const shared = { ...bare, layout: { ...bare.layout, vocabulary } };
  for (const warning of writerOf(shared).warnings ?? []) planner.warn(warning);
  if (!formatNamed(output.format).holds.wholeDictionaries) return shared;
  return { ...shared, dictionaries: await dictionariesOf(planner, table) };
}

/** What stands before the pieces, and what after. */
async function writeFrame(
  scratch: Scratch,
  key: string,
  shared: Shared,
  pieces: Piece[],
): Promise<Span[]> {
  const read = async (span?: Span): Promise<Uint8Array> =>
    span ? scratch.store.get(span) : new Uint8Array(0);
  const { source } = shared.layout;
  const { head, tail = new Uint8Array(0) } = (await loadWriter(scratch, shared)).frame(
    await pMap(
      pieces,
      async ({ span, metadata }) => ({ bytes: span.end, metadata: await read(metadata) }),
      { concurrency: 32 },
    ),
    await read(source.kind === 'text' ? source.preamble : undefined),
  );
  return Promise.all(
    [head, tail].map(async (bytes, at) =>
      scratch.putBytes(`${key}-${at}`, await encodeAndCompress(bytes, shared)),
    ),
  );
}

function keptBytes({ span, removed, rows }: Block): number {
  return (span.end - span.start) * (1 - removed / rows);
}

function batchesOf(blocks: Item, blockBytes: number): Item[] {
  const batches: Item[] = [];
  let bytes = Infinity;
  for (const block of blocks.filter(({ rows, removed }) => rows > removed)) {
    const own = keptBytes(block);
    bytes += own;
    if (
      bytes > MOST_BLOCK_SIZES * blockBytes ||
      batches[batches.length - 1].length === MOST_BLOCKS
    ) {
      batches.push([]);
      bytes = own;
    }
    batches[batches.length - 1].push(block);
  }
  return batches;
}
