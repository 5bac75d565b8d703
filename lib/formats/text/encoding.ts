import { isUtf8 } from 'node:buffer';
import type Iconv from 'iconv-lite';
import { EvenkeelError } from '../../errors.js';
import { asBuffer } from '../../store/arrays.js';
import { quoted } from '../../wording.js';

export const UTF8 = 'utf-8';
/** What text that is not UTF-8 is taken for. Its bytes pass through as they are, so it is never converted. */
export const WINDOWS_1252 = 'windows-1252';

/** A name or a cell as text. */
export function decodeText(bytes: Uint8Array): string {
  // Streaming avoids a shortcut in some versions of Node that reads this encoding as Latin-1.
  return isUtf8(bytes)
    ? asBuffer(bytes).toString()
    : new TextDecoder(WINDOWS_1252).decode(bytes, { stream: true });
}

/** Text to put into a block. What Windows-1252 cannot spell stays UTF-8 rather than be lost. */
export function encodeText(text: string, windows1252 = false): Buffer {
  if (!windows1252) return Buffer.from(text);
  const alphabet = new TextDecoder(WINDOWS_1252).decode(
    new Uint8Array(256).map((_, byte) => byte),
    { stream: true },
  );
  const bytes = Array.from(text, (character) => alphabet.indexOf(character));
  return bytes.includes(-1) ? Buffer.from(text) : Buffer.from(bytes);
}

/** The wide encoding that a file's first bytes show, by a byte-order mark or by their zeros. */
export function wideEncodingOf(top: Uint8Array): string | undefined {
  const mark = asBuffer(top).toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') return mark[0] === 'f' ? 'utf-32le' : 'utf-32be';
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  const sample = top.subarray(0, 256);
  const [even, odd] = [0, 1].map(
    (side) =>
      sample.filter((byte, at) => at % 2 === side && byte === 0).length / (sample.length / 2),
  );
  if (odd > 0.6 && even < 0.05) return 'utf-16le';
  return even > 0.6 && odd < 0.05 ? 'utf-16be' : undefined;
}

export function isUtf8Name(encoding: string): boolean {
  return /^utf-?8(-?sig)?$/i.test(encoding);
}

async function converter(encoding: string): Promise<typeof Iconv> {
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding)) return iconv;
  throw new EvenkeelError(
    'INVALID_OPTION',
    `--encoding: ${quoted(encoding)} is unknown. Try a name such as utf-16le, windows-1250 or shift_jis.`,
  );
}

/** Converts a stream to UTF-8. A byte-order mark stays, so that converting back restores it. */
export async function* toUtf8(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  encoding: string,
): AsyncIterable<Uint8Array> {
  const iconv = await converter(encoding);
  const decoder = iconv.getDecoder(encoding, { stripBOM: false });
  let [read, rewritten] = [0, 0];
  const convert = (text = ''): Buffer => {
    const bytes = Buffer.from(text);
    if (text.includes('\ufffd') && !/^utf/i.test(encoding)) rewritten = Number.NaN;
    rewritten += iconv.encode(text, encoding, { addBOM: false }).length;
    return bytes;
  };
  for await (const chunk of chunks) {
    read += chunk.length;
    yield convert(decoder.write(asBuffer(chunk)));
  }
  yield convert(decoder.end());
  if (rewritten !== read) {
    throw new EvenkeelError(
      'MALFORMED_INPUT',
      `${name} is cut off, or is not ${encoding} throughout. Name its encoding with --encoding.`,
    );
  }
}

export async function fromUtf8(bytes: Uint8Array, encoding: string): Promise<Uint8Array> {
  return (await converter(encoding)).encode(asBuffer(bytes).toString(), encoding, {
    addBOM: false,
  });
}

/** Bytes with some text put in among them, in their own encoding. */
export function insertText(
  bytes: Uint8Array,
  at: number,
  text: string,
  windows1252 = false,
): Uint8Array {
  return Buffer.concat([bytes.subarray(0, at), encodeText(text, windows1252), bytes.subarray(at)]);
}
