import { CompressionType, compressionRegistry, RecordBatchReader, Table } from 'apache-arrow';
import { Footer } from 'apache-arrow/ipc/metadata/file';
import { EvenkeelError } from '../../errors.js';
import { splitRange } from '../../math/ranges.js';
import { counting } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { asBuffer } from '../../store/arrays.js';
import { type Read, type Span, streamSpan } from '../../store/store.js';
import { type Batch, batchOf, joinBatches, takeRows } from '../columnar/batch.js';
import { schemaMessage } from '../columnar/schema-message.js';
import { withoutViews } from '../columnar/views.js';
import type { ColumnarFile } from '../format.js';
import { loadZstd } from '../zstd.js';
import { validateData } from './validate.js';

const MAGIC = 'ARROW1';

const MOST_JOINED_BATCHES = 256;

/** A file's batches may be of any size. They are joined and cut to that of a block. */
export async function* readBlocks({
  name,
  span,
  read,
  blockBytes,
}: ColumnarFile): AsyncIterable<Batch> {
  let held: Batch[] = [];
  for await (const batch of readIpc(name, span, read)) {
    held.push(batch);
    const bytes = sum(held.flatMap(({ columns }) => columns.map(({ byteLength }) => byteLength)));
    if (bytes < blockBytes && held.length < MOST_JOINED_BATCHES) continue;
    const all = joinBatches(held);
    const rows = counting(all.rows);
    for (const { from, to } of splitRange(all.rows, (2 * all.rows * blockBytes) / bytes))
      yield takeRows(all, rows.subarray(from, to));
    held = [];
  }
  if (held.length > 0) yield joinBatches(held);
}

/** The batches of an Arrow IPC file or stream, one at a time. */
async function* readIpc(name: string, file: Span, read: Read): AsyncIterable<Batch> {
  const wordAt = async (start: number): Promise<string> =>
    asBuffer(await read({ ...file, start, end: start + MAGIC.length })).toString('latin1');
  const framed = (await wordAt(0)) === MAGIC;
  const broken = (cause?: unknown): EvenkeelError =>
    new EvenkeelError(
      'MALFORMED_INPUT',
      `${name} is a cut-off or damaged Arrow file. Copy or export it again.`,
      { cause },
    );
  if (framed && (file.end < 24 || (await wordAt(file.end - MAGIC.length)) !== MAGIC))
    throw broken();
  await registerCodecs();
  try {
    for await (const batch of await RecordBatchReader.from(
      framed ? streamInFile(file, read) : streamSpan(file, read),
    )) {
      const table = withoutViews(new Table(batch));
      for (const { data } of table.batches) validateData(data, data.length);
      if (table.numRows > 0) yield batchOf(table);
    }
  } catch (error) {
    throw error instanceof EvenkeelError ? error : broken(error);
  }
}

/** A file's messages as a stream. They are found through its footer, since Polars frames its opening otherwise. */
async function* streamInFile(file: Span, read: Read): AsyncGenerator<Uint8Array> {
  const end = file.end - MAGIC.length - 4;
  const length = asBuffer(await read({ ...file, start: end, end: end + 4 })).readInt32LE();
  if (length <= 0 || length > end) throw new RangeError('The footer is longer than the file');
  const footer = Footer.decode(await read({ ...file, start: end - length, end }));
  yield schemaMessage(footer.schema);
  for (const { offset, metaDataLength, bodyLength } of [
    ...footer.dictionaryBatches(),
    ...footer.recordBatches(),
  ]) {
    yield* streamSpan(
      { ...file, start: offset, end: Math.min(end, offset + metaDataLength + bodyLength) },
      read,
    );
  }
}

/** Feather files are compressed by default. */
async function registerCodecs(): Promise<void> {
  const [{ default: lz4 }, zstd] = await Promise.all([import('lz4js'), loadZstd()]);
  compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: (bytes) => lz4.decompress(bytes) });
  compressionRegistry.set(CompressionType.ZSTD, {
    decode: (bytes) => new Uint8Array(zstd.decompress(bytes)),
  });
}
