import { gzipSync } from 'node:zlib';
import pMap from 'p-map';
import type { Planner } from '../engine/planner.js';
import { defineTask } from '../engine/task.js';
import { type AddedColumn, provenanceColumns, weightColumn } from '../formats/added-columns.js';
import type { TextFormat } from '../formats/format.js';
import type { OutputFormat } from '../formats/output-format.js';
import { codecFor, formatNamed, textFormatOf } from '../formats/registry.js';
import type { TextSource } from '../formats/source.js';
import { fromUtf8 } from '../formats/text/encoding.js';
import { passthroughWriter } from '../formats/text/passthrough-writer.js';
import type { OutputLayout, Writer } from '../formats/writer.js';
import { batchesBy } from '../math/ranges.js';
import { sum } from '../math/statistics.js';
import { concatenate } from '../store/arrays.js';
import type { Scratch } from '../store/scratch.js';
import { type Span, spanBytes, spanOf } from '../store/store.js';
import { WEIGHT_COLUMN } from '../table/column-names.js';
import {
  type Extras,
  type LoadedRows,
  loadRows,
  type OutputBlock,
  type RowLoading,
  rowLoadingFor,
} from './output-rows.js';
import { loadShuffled, type ShuffledRows, shuffle } from './shuffle.js';
import { BYTES_PER_SECOND } from './speeds.js';
import { keptBytes, keptRows, type Table } from './table.js';
import { dictionariesOf, vocabularyOf } from './vocabulary.js';

/** Row groups and record batches read best when they are not tiny, so a task joins up to this many blocks. */
const MOST_BLOCKS = 16;
/** A task writes at most this many times --block-size. */
const MOST_BLOCK_SIZES = 3;

interface Shared {
  output: OutputFormat;
  layout: Pick<OutputLayout, 'source' | 'schema' | 'added' | 'vocabulary'>;
  dictionaries?: Span;
  loading: RowLoading;
}

/** What one task writes. */
export type OutputBatch = OutputBlock[] | ShuffledRows;

interface Written {
  span: Span;
  metadata?: Span;
}

export const writeTask = defineTask(
  'write',
  'write',
  async (shared: Shared, batch: OutputBatch, { scratch, key }): Promise<Written> => {
    const { loading, layout, output } = shared;
    const loaded: LoadedRows[] = [];
    if ('pieces' in batch)
      loaded.push(await loadShuffled(scratch, codecFor(loading.source), batch));
    else for (const block of batch) loaded.push(await loadRows(scratch, loading, block));
    const parts = loaded.map(({ block, added }) => ({
      block,
      added: layout.added.map(
        (column) => ({ ...column, values: added[column.name] }) as AddedColumn,
      ),
    }));
    const { body, metadata } = await (await loadWriter(scratch, shared)).encode(parts);
    const weighted =
      loading.classWeights &&
      attacherOf(output)?.(
        body,
        concatenate(
          Float64Array,
          loaded.map(({ added }) => added[WEIGHT_COLUMN]),
        ),
      );
    return {
      span: await scratch.putBytes(key, await encodeAndCompress(weighted ?? body, shared)),
      metadata: metadata && (await scratch.putBytes(`${key}.metadata`, metadata)),
    };
  },
  ({ output }, batch, { key }) => {
    const read = spanBytes(('pieces' in batch ? batch.pieces : batch).map(({ span }) => span));
    const kept = 'pieces' in batch ? read : sum(batch.map(keptBytes));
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
    ...(weights && !attacherOf(output) && !formatNamed(output.format).holds.weightFile
      ? [weightColumn()]
      : []),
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

/** The table's rows, in the batches and the order in which they are written. */
export async function outputBatches(
  planner: Planner,
  table: Table,
  output: OutputFormat,
  extras: Extras,
): Promise<OutputBatch[]> {
  if (extras.shuffle) return shuffle(planner, table, rowLoadingFor(table, extras), extras.shuffle);
  const blocks = table.blocks.map((block, at) => ({ ...block, addedKey: extras.stored?.keys[at] }));
  if (output.passthrough) return blocks.map((block) => [block]);
  return batchesBy(
    blocks.filter((block) => keptRows(block) > 0),
    keptBytes,
    MOST_BLOCK_SIZES * planner.sizing.blockBytes,
    MOST_BLOCKS,
  );
}

/** The output, as spans to join. In the input's own format, blocks that nothing has touched are not even read. */
export async function renderTable(
  planner: Planner,
  table: Table,
  output: OutputFormat,
  extras: Extras,
  given?: OutputBatch[],
): Promise<Span[]> {
  const shared = await prepareWriter(planner, table, output, extras);
  const batches = given ?? (await outputBatches(planner, table, output, extras));
  const extended = shared.layout.added.length > 0 || (extras.weights && attacherOf(output));
  const verbatim = output.passthrough && !output.gzip && !extended && !reencodingOf(shared);
  const isTouched = (batch: OutputBatch): boolean =>
    !verbatim ||
    'pieces' in batch ||
    batch.some(
      ({ removed, unterminated, provenanceKey }) =>
        removed > 0 || unterminated || (provenanceKey && shared.loading.idChange),
    );
  const touched = batches.filter(isTouched);
  const written = await planner.map(writeTask, shared, touched);
  const results = new Map(touched.map((batch, at) => [batch, written[at]]));
  const body = batches.map((batch) => results.get(batch)?.span ?? (batch as OutputBlock[])[0].span);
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
    loading: rowLoadingFor(table, extras),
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
  pieces: Written[],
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
