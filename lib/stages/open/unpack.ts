import { Readable } from 'node:stream';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import {
  type Chunks,
  compressionOf,
  mostUnpackedBytes,
  orDamaged,
  unpacksTooFar,
} from '../../formats/containers/compressed.js';
import { isJsonArray, toJsonLines } from '../../formats/containers/json-array.js';
import { isZip, tableIn, zipEntries } from '../../formats/containers/zip.js';
import { detectColumnar, refuseForeign } from '../../formats/detect.js';
import { unreadable } from '../../formats/faults.js';
import type { InputPart } from '../../formats/input.js';
import type { ReadOptions } from '../../formats/options.js';
import { ROW_TOO_LONG } from '../../formats/text/cells.js';
import { isUtf8Name, toUtf8, wideEncodingOf } from '../../formats/text/encoding.js';
import { isWorkbook, readWorkbook } from '../../formats/workbook/table.js';
import { LIMITS } from '../../limits.js';
import { sum } from '../../math/statistics.js';
import { type Message, message, say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import { putStream } from '../../store/put-stream.js';
import { type Read, type Span, type Store, spanBytes, streamSpan } from '../../store/store.js';
import { BYTES_PER_SECOND } from '../blocks/speeds.js';

const TYPICAL_COMPRESSION = 3;
const PEEK_BYTES = 512;

export interface Unpacked {
  span: Span;
  convertedFrom?: string;
  notes: Message[];
  /** Present for a workbook. */
  sheet?: { warnings: Message[] };
}

/** The encoding to convert text from, if any. A byte-order mark says which way round "utf-16" is. */
function encodingOf(top: Uint8Array, given: string | undefined): string | undefined {
  if (detectColumnar(top) || (given && isUtf8Name(given))) return undefined;
  return given && !/^utf-?(16|32)$/i.test(given)
    ? given
    : (wideEncodingOf(top) ?? (given && `${given}le`));
}

/** Whether a file must be rewritten before it can be read by range. */
export async function needsUnpacking(
  store: Store,
  { name, span }: InputPart,
  { encoding, sheet }: ReadOptions,
): Promise<boolean> {
  const top = await store.get({ ...span, end: Math.min(span.end, PEEK_BYTES) });
  refuseForeign(name, top);
  if (sheet !== undefined && !isZip(top)) throw noWorkbook(name);
  return (
    isZip(top) ||
    isJsonArray(top) ||
    compressionOf(top) !== undefined ||
    encodingOf(top, encoding) !== undefined
  );
}

function noWorkbook(name: string): EvenkeelError {
  return invalidOption(say`{sheet} has no effect on ${name}, which is no workbook. Drop it.`);
}

/** Streams a file out of its container and into UTF-8. Neither can be entered in the middle, so it is one task a file. */
export const unpackTask = defineTask(
  'unpack',
  'read',
  async (options: ReadOptions, part: InputPart, { scratch, key }): Promise<Unpacked> => {
    const { name } = part;
    const {
      chunks: opened,
      most,
      notes,
      sheet,
    } = await openContainer(scratch.store, part, options);
    const { top, chunks } = await peek(withinSize(name, opened, most));
    refuseForeign(name, top);
    if (isZip(top) || compressionOf(top))
      throw new EvenkeelError(
        'UNSUPPORTED_FORMAT',
        `${name} holds another packed file. Unpack it first.`,
      );
    const encoding = encodingOf(top, options.encoding);
    const text = await peek(encoding ? toUtf8(name, chunks, encoding) : chunks);
    const isArray = isJsonArray(text.top);
    const rows = isArray ? toJsonLines(name, text.chunks) : text.chunks;
    return {
      span: await putStream(
        scratch.store,
        scratch.locate(key),
        detectColumnar(top) ? rows : withinRowLength(name, rows),
      ),
      sheet,
      convertedFrom: isArray ? undefined : encoding,
      notes: isArray
        ? [...notes, message`JSON_ARRAY: The JSON array is read as JSON Lines, and is written so.`]
        : notes,
    };
  },
  (_, { span }) => ({
    seconds: spanBytes([span]) / BYTES_PER_SECOND.gunzip,
    bytes: (1 + TYPICAL_COMPRESSION) * spanBytes([span]),
    stored: TYPICAL_COMPRESSION * spanBytes([span]),
  }),
);

/** What a file holds, and the most bytes that this may be. */
async function openContainer(
  store: Store,
  { name, span }: InputPart,
  options: ReadOptions,
): Promise<{ chunks: Chunks; most: number } & Pick<Unpacked, 'notes' | 'sheet'>> {
  const read: Read = (segment) => store.get(segment);
  const top = await read({ ...span, end: Math.min(span.end, PEEK_BYTES) });
  const most = mostUnpackedBytes(span.end);
  if (!isZip(top)) {
    const compression = compressionOf(top);
    const chunks = compression
      ? orDamaged(name, compression.name, compression.unpack(streamSpan(span, read)))
      : streamSpan(span, read);
    return {
      chunks,
      most: compression && !compression.bounded ? most : LIMITS.unpackedBytes,
      notes: [],
    };
  }
  try {
    const entries = await zipEntries(span, read);
    if (!isWorkbook(entries)) {
      if (options.sheet !== undefined) throw noWorkbook(name);
      const table = tableIn(name, entries);
      if (table.bytes > most) throw unpacksTooFar(name, most);
      return { chunks: orDamaged(name, 'zip', await table.open()), most, notes: [] };
    }
    if (sum(entries.map(({ bytes }) => bytes)) > LIMITS.workbookBytes)
      throw unpacksTooFar(name, LIMITS.workbookBytes);
    const { lines, notes, warnings } = await readWorkbook(name, entries, options);
    return {
      chunks: Readable.from(lines),
      most: LIMITS.unpackedBytes,
      notes,
      sheet: { warnings },
    };
  } catch (error) {
    throw unreadable(name, 'zip or workbook', error);
  }
}

async function peek(stream: Chunks): Promise<{ top: Uint8Array; chunks: Chunks }> {
  const iterator = stream[Symbol.asyncIterator]();
  let top: Uint8Array = new Uint8Array(0);
  while (top.length < PEEK_BYTES) {
    const { value, done } = await iterator.next();
    if (done) break;
    top = Buffer.concat([top, value]);
  }
  async function* chunks(): Chunks {
    yield top;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { top, chunks: chunks() };
}

async function* withinSize(name: string, chunks: Chunks, most: number): Chunks {
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    if (total > most) throw unpacksTooFar(name, most);
    yield chunk;
  }
}

export async function* withinRowLength(name: string, chunks: Chunks): Chunks {
  let unbroken = 0;
  for await (const chunk of chunks) {
    unbroken = chunk.includes(0x0a) || chunk.includes(0x0d) ? 0 : unbroken + chunk.length;
    if (unbroken > LIMITS.rowBytes)
      throw new EvenkeelError('LIMIT_EXCEEDED', `${name}: ${ROW_TOO_LONG}`);
    yield chunk;
  }
}
