import { EvenkeelError } from '../../errors.js';
import { asBuffer } from '../../store/arrays.js';
import { unreadable } from '../faults.js';
import type { Chunks } from './compressed.js';

const [QUOTE, BACKSLASH, COMMA, LINE_FEED] = Buffer.from('"\\,\n');
const OPENING = Buffer.from('[{');
const CLOSING = Buffer.from(']}');

export function isJsonArray(top: Uint8Array): boolean {
  return /^(\xef\xbb\xbf)?\s*\[\s*\{/.test(asBuffer(top).toString('latin1', 0, 4096));
}

/** Puts each object of an array on a line of its own. Values stay as they are written, so no digit is lost. */
export async function* toJsonLines(name: string, chunks: Chunks): Chunks {
  let [depth, inString, escaped, closed] = [0, false, false, false];
  for await (const chunk of chunks) {
    const out = Buffer.allocUnsafe(chunk.length + 1);
    let filled = 0;
    for (const byte of chunk) {
      if (inString) {
        inString = escaped || byte !== QUOTE;
        escaped = !escaped && byte === BACKSLASH;
        out[filled++] = byte;
      } else if (byte > 0x20) {
        if (closed)
          throw new EvenkeelError(
            'MALFORMED_INPUT',
            `${name} goes on after its array. Save it as one array, or as JSON Lines.`,
          );
        const outside = depth;
        depth += Number(OPENING.includes(byte)) - Number(CLOSING.includes(byte));
        inString = byte === QUOTE;
        closed = outside === 1 && depth === 0;
        if (outside > 0)
          out[filled++] = closed || (depth === 1 && byte === COMMA) ? LINE_FEED : byte;
      }
    }
    yield out.subarray(0, filled);
  }
  if (!closed) throw unreadable(name, 'JSON');
}
