import { CompressionType, compressionRegistry, RecordBatchReader, Table } from 'apache-arrow';
import { Footer } from 'apache-arrow/ipc/metadata/file';
import { splitRange } from '../../math/ranges.js';
import { counting } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { asBuffer } from '../../store/arrays.js';
import { type Read, type Span, streamSpan } from '../../store/store.js';
import { type Batch, joinBatches, takeRows } from '../columnar/batch.js';
import { normalize, refuseRepeatedNames } from '../columnar/compute/normalize.js';
import { checkFooter, checkMessage } from '../columnar/ipc/check-metadata.js';
import { decodeSchema, schemaMessage } from '../columnar/ipc/schema-message.js';
import { COMPRESSIONS } from '../compression/all.js';
import { unreadable } from '../faults.js';
import type { ColumnarFile } from '../format.js';
import { validateData } from './validate.js';

const MAGIC = 'ARROW1';

const MAX_JOINED_BATCHES = 256;

/** A file's batches may be of any size. They are joined and cut to that of a block. */
export async function* readBlocks(
  { name, span, read, blockBytes }: ColumnarFile,
  oneOfSeveral: boolean,
): AsyncIterable<Batch> {
  let held: Batch[] = [];
  for await (const batch of readIpc(name, span, read, oneOfSeveral)) {
    held.push(batch);
    const bytes = sum(held.flatMap(({ columns }) => columns.map(({ byteLength }) => byteLength)));
    if (bytes < blockBytes && held.length < MAX_JOINED_BATCHES) continue;
    const all = joinBatches(held);
    const rows = counting(all.rows);
    for (const { from, to } of splitRange(all.rows, (2 * all.rows * blockBytes) / bytes))
      yield takeRows(all, rows.subarray(from, to));
    held = [];
  }
  if (held.length > 0) yield joinBatches(held);
}

/** The batches of an Arrow IPC file or stream, one at a time. */
async function* readIpc(
  name: string,
  file: Span,
  read: Read,
  wideIndexes: boolean,
): AsyncIterable<Batch> {
  try {
    const framed =
      asBuffer(await read({ ...file, end: MAGIC.length })).toString('latin1') === MAGIC;
    for await (const batch of await RecordBatchReader.from(
      framed ? messagesOfFile(file, read) : messagesOfStream(file, read),
    )) {
      const { data } = batch;
      validateData(data, data.length);
      if (data.length > 0) yield normalize(new Table(batch), wideIndexes);
    }
  } catch (error) {
    throw unreadable(name, 'Arrow', error);
  }
}

/** A file's messages are found through its footer, since Polars frames its opening otherwise. */
async function* messagesOfFile(file: Span, read: Read): AsyncGenerator<Uint8Array> {
  const end = file.end - MAGIC.length - 4;
  const tail = asBuffer(await read({ ...file, start: Math.max(0, end) }));
  const length = tail.readInt32LE();
  if (tail.toString('latin1', 4) !== MAGIC || length <= 0 || length > end)
    throw new RangeError('The footer is missing');
  const bytes = await read({ ...file, start: end - length, end });
  checkFooter(bytes);
  const footer = Footer.decode(bytes);
  refuseRepeatedNames(footer.schema.fields);
  yield schemaMessage(footer.schema);
  for (const { offset } of [...footer.dictionaryBatches(), ...footer.recordBatches()]) {
    const message =
      offset >= 0 && offset < end ? await messageAt({ ...file, end }, read, offset) : undefined;
    if (!message) throw new RangeError('The footer points at no message');
    yield* streamSpan(message, read);
  }
}

async function* messagesOfStream(file: Span, read: Read): AsyncGenerator<Uint8Array> {
  for (let start = 0; start < file.end; ) {
    const message = await messageAt(file, read, start);
    if (!message) return;
    if (start === 0) refuseRepeatedNames(decodeSchema((await read(message)).subarray(8)).fields);
    yield* streamSpan(message, read);
    start = message.end;
  }
}

/** Where a message lies with its body, once it is checked and can be decoded. Undefined at the mark that ends a stream. */
async function messageAt(file: Span, read: Read, start: number): Promise<Span | undefined> {
  const prefix = asBuffer(await read({ ...file, start, end: start + 8 }));
  // Before version 0.15, the length stood alone.
  const skipped = prefix.readInt32LE() === -1 ? 8 : 4;
  const body = start + skipped + prefix.readUInt32LE(skipped - 4);
  if (body === start + skipped) return undefined;
  if (body > file.end) throw new RangeError('A message is cut off');
  const { length, codec } = checkMessage(
    await read({ ...file, start: start + skipped, end: body }),
  );
  if (body + length > file.end) throw new RangeError('A message is cut off');
  if (codec !== undefined) await registerDecoder(codec);
  return { ...file, start, end: body + length };
}

/** Gives Arrow's library a decoder. Only a file that needs one pays for loading it. */
async function registerDecoder(codec: CompressionType): Promise<void> {
  if (codec === CompressionType.LZ4_FRAME) {
    const decompress = await COMPRESSIONS.lz4Frame.loadDecompress();
    compressionRegistry.set(codec, { decode: (bytes) => decompress(bytes, Infinity) });
  } else if (codec === CompressionType.ZSTD) {
    // Arrow keeps the result, so it is copied out of the decoder's memory.
    compressionRegistry.set(codec, {
      decode: (bytes) => new Uint8Array(COMPRESSIONS.zstd.decompress(bytes, Infinity)),
    });
  }
}
