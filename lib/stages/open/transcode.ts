// Text is assumed to be UTF-8, so that it needs no pass of its own. This runs only once the top of a
// file or the scan has shown that it is not.

import { isUtf8 } from 'node:buffer';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import type { Chunks } from '../../formats/containers/compressed.js';
import type { InputPart } from '../../formats/input.js';
import { toUtf8 } from '../../formats/text/encoding.js';
import { type Message, message, say } from '../../messages.js';
import { putStream } from '../../store/put-stream.js';
import { type Span, spanBytes, streamSpan } from '../../store/store.js';
import { count } from '../../wording.js';
import { BYTES_PER_SECOND } from '../blocks/speeds.js';
import { withinRowLength } from './unpack.js';

const SAMPLE = { lines: 1000, lineBytes: 4096 };

interface Detected {
  /** Absent for ASCII, which fits any other part's. */
  encoding?: string;
  doubtful?: boolean;
}

export const transcodeTask = defineTask(
  'transcode',
  'read',
  async (
    { named }: { named: boolean },
    { name, span }: InputPart,
    { scratch, key },
  ): Promise<Detected & { span: Span }> => {
    const open = (): Chunks => streamSpan(span, (segment) => scratch.store.get(segment));
    const detected = await detectEncoding(name, withinRowLength(name, open()), named);
    const { encoding = 'utf-8' } = detected;
    if (encoding === 'utf-8') return { ...detected, span };
    const text = toUtf8(name, open(), encoding);
    return { ...detected, span: await putStream(scratch.store, scratch.locate(key), text) };
  },
  (_, { span }) => ({
    seconds: spanBytes([span]) / BYTES_PER_SECOND.gunzip,
    bytes: 3 * spanBytes([span]),
    stored: spanBytes([span]),
  }),
);

/** Goes by the first lines that are not ASCII. `named` says that --encoding has named UTF-8. */
async function detectEncoding(name: string, chunks: Chunks, named: boolean): Promise<Detected> {
  const input = Readable.from(chunks, { objectMode: false }).setEncoding('latin1');
  const samples: Buffer[] = [];
  let [line, valid, firstInvalid, declared] = [0, 0, 0, named];
  for await (const text of createInterface({ input, crlfDelay: Infinity })) {
    line++;
    const at = text.search(/[\x80-\xff]/);
    if (at < 0) continue;
    declared ||= line === 1 && text.startsWith('\xef\xbb\xbf');
    if (isUtf8(Buffer.from(text, 'latin1'))) valid++;
    else {
      firstInvalid ||= line;
      const excerpt = text.slice(Math.max(0, at - 32), at + SAMPLE.lineBytes);
      samples.push(Buffer.from(`${excerpt}\n`, 'latin1'));
    }
    if (firstInvalid && valid + samples.length >= SAMPLE.lines) break;
  }
  input.destroy();
  if (!firstInvalid) return { encoding: valid > 0 ? 'utf-8' : undefined };
  if (declared || valid >= samples.length)
    throw new EvenkeelError(
      'MALFORMED_INPUT',
      say`${name}, line ${count(firstInvalid)}: a byte is not UTF-8, ${named ? say`which {encoding} names` : 'though other text in the file is'}. Correct the line, or name another {encoding}: latin1 keeps any byte.`,
    );
  return guessEncoding(Buffer.concat(samples).toString('latin1'));
}

/**
 * A table has too few words for chardet to tell the encodings of one byte apart: it takes Russian
 * cities for Hebrew. So it overrules Windows-1252 only where that lacks one of the bytes.
 */
async function guessEncoding(sample: string): Promise<Detected> {
  const { default: chardet } = await import('chardet');
  const words = (sample.match(/[a-z\x80-\xff]{2,}/gi) ?? []).filter((word) =>
    /[\xc0-\xff]|[\x80-\xff]{2}/.test(word),
  );
  const guess =
    words.length > 0 && chardet.detect(Buffer.from(words.join(' '), 'latin1'))?.toLowerCase();
  const doubtful = guess !== false && guess !== 'iso-8859-1' && guess !== 'windows-1252';
  return { encoding: (/[\x81\x8d\x8f\x90\x9d]/.test(sample) && guess) || 'windows-1252', doubtful };
}

/** The parts in UTF-8, and the encoding that they all came from. */
export async function transcode(
  planner: Planner,
  parts: InputPart[],
  named: boolean,
): Promise<{ parts: InputPart[]; convertedFrom?: string; notes: Message[] }> {
  const results = await planner.map(transcodeTask, { named }, parts);
  const encodings = [...new Set(results.flatMap(({ encoding }) => encoding ?? []))];
  const readAs = encodings.join(' and ');
  if (encodings.length > 1)
    planner.warn(
      message`MIXED_ENCODINGS: The files are in different encodings, ${readAs}, so the output is in UTF-8.`,
    );
  if (results.some(({ doubtful }) => doubtful))
    planner.warn(
      message`DOUBTFUL_ENCODING: The text is read as ${readAs}, but may well be in another encoding. If it looks garbled, pass {encoding} with a name such as windows-1251 or shift_jis.`,
    );
  return {
    parts: parts.map((part, at) => ({ ...part, span: results[at].span })),
    convertedFrom: encodings.length === 1 ? encodings[0] : undefined,
    notes: [
      message`ENCODING_GUESSED: The text is not UTF-8, and is guessed to be ${readAs}. If names look wrong, pass {encoding}.`,
    ],
  };
}
