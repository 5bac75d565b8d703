// Blocks are always UTF-8. Other text is converted as it is opened, and back as it is written.

import type Iconv from 'iconv-lite';
import { EvenkeelError } from '../../errors.js';
import { say } from '../../messages.js';
import { asBuffer } from '../../store/arrays.js';
import { quoted } from '../../wording.js';

/** The first four bytes in hex: a byte-order mark, or else ASCII characters with their zero bytes. */
const WIDE_ENCODINGS = Object.entries({
  'utf-32be': /^0000(feff|00(?!00)..)/,
  'utf-32le': /^(fffe|(?!00)..00)0000/,
  'utf-16be': /^(feff|(00(?!00)..){2})/,
  'utf-16le': /^(fffe|((?!00)..00){2})/,
});

export function wideEncodingOf(top: Uint8Array): string | undefined {
  const start = asBuffer(top).toString('hex', 0, 4);
  return WIDE_ENCODINGS.find(([, signature]) => signature.test(start))?.[0];
}

export function decodeText(bytes: Uint8Array): string {
  return asBuffer(bytes).toString();
}

export function isUtf8Name(encoding: string): boolean {
  return /^utf-?8(-?sig)?$/i.test(encoding);
}

async function converter(encoding: string): Promise<typeof Iconv> {
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding)) return iconv;
  throw new EvenkeelError(
    'INVALID_OPTION',
    say`{encoding}: ${quoted(encoding)} is unknown. Try a name such as utf-16le, windows-1250 or shift_jis.`,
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
      say`${name} is cut off, or is not ${encoding} throughout. Name its encoding with {encoding}.`,
    );
  }
}

export async function fromUtf8(bytes: Uint8Array, encoding: string): Promise<Uint8Array> {
  const [iconv, text] = [await converter(encoding), decodeText(bytes)];
  const encoded = iconv.encode(text, encoding, { addBOM: false });
  // A folder's key or a model's class may hold a character that the input's encoding lacks.
  const written = iconv.decode(encoded, encoding, { stripBOM: false });
  if (written === text) return encoded;
  const lost = text[text.split('').findIndex((character, at) => character !== written[at])];
  throw new EvenkeelError(
    'BAD_OUTPUT',
    `The output needs ${quoted(lost)}, which the input's encoding, ${encoding}, lacks. Write another format, or save the input as UTF-8.`,
  );
}

export function insertText(bytes: Uint8Array, at: number, text: string): Uint8Array {
  return Buffer.concat([bytes.subarray(0, at), Buffer.from(text), bytes.subarray(at)]);
}
