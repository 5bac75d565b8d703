import pMap from 'p-map';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { type AddedColumn, provenanceColumns, realColumn } from '../../formats/added-columns.js';
import { type BlockSpan, fetchedBytesOf } from '../../formats/blocks.js';
import { COMPRESSIONS } from '../../formats/compression/all.js';
import type { TextFormat } from '../../formats/format.js';
import type { OutputFormat } from '../../formats/output-format.js';
import { codecFor, formatNamed, textFormatOf } from '../../formats/registry.js';
import type { Source, TextSource } from '../../formats/source.js';
import { fromUtf8 } from '../../formats/text/encoding.js';
import { passthroughWriter } from '../../formats/text/passthrough-writer.js';
import { checkWorkbookSize } from '../../formats/workbook/writer.js';
import type { OutputLayout, OutputRows, Writer } from '../../formats/writer.js';
import { batchesBy } from '../../math/ranges.js';
import { sum } from '../../math/statistics.js';
import { concatenate } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import { type Span, spanBytes, spanOf } from '../../store/store.js';
import { namedLikeCorrection, WEIGHT_COLUMN } from '../../table/column-names.js';
import type { Column, Schema } from '../../table/schema.js';
import { BlockReader, pickSeconds, readSeconds, requestsOf } from '../blocks/reader.js';
import { BYTES_PER_SECOND } from '../blocks/speeds.js';
import { keptBytes, keptRows, type Table } from '../blocks/table.js';
import { type OutputBatch, outputBatches, untouched, type Written } from './batches.js';
import { type Extras, type LoadedRows, loadRows, type RowLoading, rowLoadingFor } from './rows.js';
import { loadShuffled } from './shuffle.js';
import { dictionariesOf, vocabularyOf } from './vocabulary.js';
import { packWorkbook } from './workbook.js';

/** A folder's parts have about so many times --block-size, or more where they would be too many. */
const PART_BLOCKS = 32;
const MAX_PARTS = 250;

interface Shared {
  output: OutputFormat;
  layout: Omit<OutputLayout, 'codec' | 'extension' | 'dictionaries'>;
  dictionaries?: Span;
  loading: RowLoading;
}

export const writeTask = defineTask(
  'write',
  'write',
  async (shared: Shared, batch: OutputBatch, { scratch, key }): Promise<Written> => {
    const { loading, layout, output } = shared;
    const reader = new BlockReader(scratch, loading.source);
    const loaded: LoadedRows[] = [];
    if ('pieces' in batch) loaded.push(await loadShuffled(scratch, reader.codec, batch));
    else for (const block of batch) loaded.push(await loadRows(scratch, loading, block));
    const parts: OutputRows[] = [];
    for (const { block, added } of loaded) {
      parts.push({
        block:
          output.format === layout.source.format
            ? block
            : await reader.forConversion(block, layout.schema),
        added: layout.added.map(
          (column) => ({ ...column, values: added[column.name] }) as AddedColumn,
        ),
      });
    }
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
  ({ loading: { source }, output }, batch, { key }) => {
    const blocks =
      'pieces' in batch
        ? []
        : batch.map((block) => ({ ...block, span: block.setAside?.span ?? block.span }));
    const read = sum(
      ('pieces' in batch ? batch.pieces : blocks).map(({ span }) => fetchedBytesOf(span)),
    );
    // Reading pages is part of picking from them.
    const paged = sum(
      blocks.map(({ span }: { span: BlockSpan }) => (span.paged ? fetchedBytesOf(span) : 0)),
    );
    const kept = 'pieces' in batch ? read : sum(batch.map(keptBytes));
    const encoding = output.passthrough
      ? 'copy'
      : formatNamed(output.format).kind === 'text'
        ? 'writeText'
        : 'writeColumnar';
    return {
      seconds:
        (read - paged) / BYTES_PER_SECOND.copy +
        sum(
          blocks.map(
            (block) =>
              pickSeconds(source, block.span) +
              (readSeconds(block.span) * keptRows(block)) / block.rows,
          ),
        ) +
        kept / BYTES_PER_SECOND[encoding] +
        (output.gzip ? kept / BYTES_PER_SECOND.gzip : 0),
      bytes: read + kept,
      stored: kept,
      ...('pieces' in batch ? { reads: batch.pieces.length } : requestsOf(source, blocks)),
      result: { span: spanOf(key, kept) },
    };
  },
);

export function attacherOf(output: OutputFormat): TextFormat['attachWeights'] {
  const format = formatNamed(output.format);
  return format.kind === 'text' ? format.attachWeights : undefined;
}

/** The columns that the output gains, without their values. Weights and offsets that the input has are written in place. */
export function addedColumns(
  { columns }: Source,
  output: OutputFormat,
  { provenance, weights, offsets = [], stored }: Extras,
): AddedColumn[] {
  const corrections = [
    ...(weights && !attacherOf(output) ? [WEIGHT_COLUMN] : []),
    ...offsets.map(({ name }) => name),
  ].filter((name) => !columns.some((column) => column.name === name));
  return [
    ...(stored?.columns ?? []),
    ...(provenance ? provenanceColumns() : []),
    ...(formatNamed(output.format).holds.weightFile ? [] : corrections.map(realColumn)),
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
  if (!shared.output.gzip || encoded.length === 0) return encoded;
  return (await COMPRESSIONS.gzip.loadCompress())(encoded);
}

function reencodingOf({ output, layout: { source } }: Shared): string | undefined {
  return output.passthrough && source.kind === 'text' ? source.convertedFrom : undefined;
}

/** The output's files, each as spans to join. There is one, unless it is a folder. In the input's own format, blocks that nothing has touched are not even read. */
export async function renderTable(
  planner: Planner,
  table: Table,
  output: OutputFormat,
  extras: Extras,
  given?: OutputBatch[],
): Promise<Span[][]> {
  if (output.workbook)
    checkWorkbookSize(sum(table.blocks.map(keptRows)), table.schema.columns.length);
  const shared = await prepareWriter(planner, table, output, extras);
  const batches = given ?? (await outputBatches(planner, table, output, extras));
  const extended =
    shared.layout.added.length > 0 ||
    extras.order !== undefined ||
    (extras.weights && !formatNamed(output.format).holds.weightFile);
  const verbatim = output.passthrough && !output.gzip && !extended && !reencodingOf(shared);
  const copies =
    verbatim ||
    (table.source.kind === 'columnar' && output.format === table.source.format && !extended);
  const copied = batches.map((batch) => (copies ? untouched(batch, shared.loading) : undefined));
  const made = (
    await planner.map(
      writeTask,
      shared,
      batches.filter((_, at) => !copied[at]),
    )
  ).values();
  const written = copied.map((copy) => copy ?? (made.next().value as Written));
  const bytes = spanBytes(written.map(({ span }) => span));
  const partBytes = Math.max(PART_BLOCKS * planner.sizing.blockBytes, bytes / MAX_PARTS);
  const files = output.folder
    ? batchesBy(written, ({ span }) => spanBytes([span]), partBytes)
    : [written];
  const bodies = files.map((pieces) => pieces.map(({ span }) => span));
  if (output.workbook) return [await packWorkbook(planner, table, bodies[0])];
  if (verbatim) return bodies.map((body) => [(table.source as TextSource).preamble, ...body]);

  const frames = await planner.once(
    'frame',
    (key) =>
      pMap(files, (pieces, at) => writeFrame(planner.scratch, `${key}-${at}`, shared, pieces), {
        concurrency: 4,
      }),
    (key) => files.map(() => [spanOf(key, 0), spanOf(key, 0)]),
  );
  return frames.map(([head, tail], at) => [head, ...bodies[at], tail]);
}

/** Gathers what the format must know before its first row. */
async function prepareWriter(
  planner: Planner,
  table: Table,
  output: OutputFormat,
  extras: Extras,
): Promise<Shared> {
  const { source } = table;
  const schema = extras.weights ? withRealCorrections(table.schema) : table.schema;
  const added = addedColumns(source, output, extras);
  const weightsAttached = extras.weights && attacherOf(output) !== undefined;
  const bare: Shared = {
    output,
    layout: {
      source,
      schema,
      added,
      weightsAttached,
      order: extras.order,
      description: extras.description,
      vocabulary: {},
    },
    loading: rowLoadingFor(table, extras),
  };
  const vocabulary = await vocabularyOf(planner, table, writerOf(bare).categoryColumns ?? []);
  const shared = { ...bare, layout: { ...bare.layout, vocabulary } };
  for (const warning of writerOf(shared).warnings ?? []) planner.warn(warning);
  if (!formatNamed(output.format).holds.wholeDictionaries) return shared;
  return { ...shared, dictionaries: await dictionariesOf(planner, table) };
}

/** Weights that were all whole numbers no longer are. */
function withRealCorrections(schema: Schema): Schema {
  const columns = schema.columns.map(
    (column): Column =>
      namedLikeCorrection(column.name) && column.role === 'ignored'
        ? { ...column, type: 'real', storage: 'real', numbers: undefined }
        : column,
  );
  return { ...schema, columns };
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
      async ({ span, metadata }) => ({ bytes: spanBytes([span]), metadata: await read(metadata) }),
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
