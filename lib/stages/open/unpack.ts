import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError, systemCode } from '../../errors.js';
import { detectColumnar, isGzip, refuseForeign } from '../../formats/detect.js';
import { ROW_TOO_LONG } from '../../formats/text/cells.js';
import { isUtf8Name, toUtf8, wideEncodingOf } from '../../formats/text/encoding.js';
import { LIMITS } from '../../limits.js';
import { type Span, type Store, spanBytes, streamSpan } from '../../store/store.js';
import { byteSize } from '../../wording.js';
import { BYTES_PER_SECOND } from '../speeds.js';
import type { InputPart } from './input.js';

const USUAL_COMPRESSION = 3;
const PEEK_BYTES = 512;
const PART_BYTES = 8 * 2 ** 20;
/** Parts double in size this often, so that the largest file stays within S3's 10,000. */
const PARTS_PER_DOUBLING = 1500;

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
  encoding: string | undefined,
): Promise<boolean> {
  const top = await store.get({ ...span, end: Math.min(span.end, PEEK_BYTES) });
  refuseForeign(name, top);
  return isGzip(top) || encodingOf(top, encoding) !== undefined;
}

/** Streams a file out of gzip and into UTF-8. Neither can be entered in the middle, so it is one task a file. */
export const unpackTask = defineTask(
  'unpack',
  'read',
  async (
    { encoding: given }: { encoding?: string },
    { name, span }: InputPart,
    { scratch, key },
  ): Promise<{ span: Span; convertedFrom?: string }> => {
    const { store } = scratch;
    let { top, chunks } = await peek(streamSpan(span, (segment) => store.get(segment)));
    if (isGzip(top)) ({ top, chunks } = await peek(gunzip(name, chunks)));
    refuseForeign(name, top);
    const convertedFrom = encodingOf(top, given);
    const text = convertedFrom ? toUtf8(name, chunks, convertedFrom) : chunks;
    return {
      span: await putStream(
        store,
        scratch.locate(key),
        withinLimits(name, text, !detectColumnar(top)),
      ),
      convertedFrom,
    };
  },
  (_, { span }) => ({
    seconds: spanBytes([span]) / BYTES_PER_SECOND.gunzip,
    bytes: (1 + USUAL_COMPRESSION) * spanBytes([span]),
    stored: USUAL_COMPRESSION * spanBytes([span]),
  }),
);

async function peek(
  stream: AsyncIterable<Uint8Array>,
): Promise<{ top: Uint8Array; chunks: AsyncIterable<Uint8Array> }> {
  const iterator = stream[Symbol.asyncIterator]();
  const top: Uint8Array = (await iterator.next()).value ?? new Uint8Array(0);
  async function* chunks(): AsyncIterable<Uint8Array> {
    yield top;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { top, chunks: chunks() };
}

async function* gunzip(name: string, chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  try {
    // A failure on either side destroys the result, and so surfaces here.
    yield* pipeline(
      Readable.from(chunks, { highWaterMark: 2 }),
      createGunzip({ chunkSize: 2 ** 20 }),
      () => {},
    );
  } catch (cause) {
    if (!systemCode(cause)?.startsWith('Z_')) throw cause;
    throw new EvenkeelError(
      'MALFORMED_INPUT',
      `${name} is a cut-off or damaged gzip file. Copy or compress it again.`,
      { cause },
    );
  }
}

async function* withinLimits(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  isText: boolean,
): AsyncIterable<Uint8Array> {
  let [total, unbroken] = [0, 0];
  for await (const chunk of chunks) {
    total += chunk.length;
    unbroken =
      !isText || chunk.includes(0x0a) || chunk.includes(0x0d) ? 0 : unbroken + chunk.length;
    if (unbroken > LIMITS.rowBytes)
      throw new EvenkeelError('LIMIT_EXCEEDED', `${name}: ${ROW_TOO_LONG}`);
    if (total > LIMITS.unpackedBytes) {
      throw new EvenkeelError(
        'LIMIT_EXCEEDED',
        `${name} unpacks to more than ${byteSize(LIMITS.unpackedBytes)}, the limit for one file. Split it into parts.`,
      );
    }
    yield chunk;
  }
}

async function putStream(
  store: Store,
  location: string,
  chunks: AsyncIterable<Uint8Array>,
): Promise<Span> {
  const upload = await store.beginUpload(location);
  const receipts: string[] = [];
  let held: Uint8Array[] = [];
  let [offset, end] = [0, 0];
  const flush = async (): Promise<void> => {
    const bytes = Buffer.concat(held);
    const part = {
      number: receipts.length + 1,
      offset,
      spans: [{ location: '', start: 0, end: bytes.length }],
    };
    [held, offset] = [[], end];
    receipts.push(await store.writePart(upload, part, async () => bytes));
  };
  for await (const chunk of chunks) {
    held.push(chunk);
    end += chunk.length;
    if (end - offset >= PART_BYTES * 2 ** Math.floor(receipts.length / PARTS_PER_DOUBLING))
      await flush();
  }
  if (end > offset || receipts.length === 0) await flush();
  await store.completeUpload(upload, receipts, true);
  return { location, start: 0, end };
}
