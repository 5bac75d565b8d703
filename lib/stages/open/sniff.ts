import { isUtf8 } from 'node:buffer';
import { EvenkeelError } from '../../errors.js';
import { detectText } from '../../formats/detect.js';
import type { TextTop } from '../../formats/format.js';
import type { InputPart } from '../../formats/input.js';
import { type ReadOptions, refuseOtherOptions } from '../../formats/options.js';
import { FORMATS, textFormatOf } from '../../formats/registry.js';
import type { TextSource } from '../../formats/source.js';
import { countLines, firstOverlongLine, ROW_TOO_LONG } from '../../formats/text/cells.js';
import { LIMITS } from '../../limits.js';
import { asBuffer } from '../../store/arrays.js';
import type { Store } from '../../store/store.js';

const TOP_BYTES = 256 * 1024;
const TOP_LINES = { least: 20, most: 400 };

/** Learns a text file's format, dialect and columns from its top. Undefined where that is not UTF-8. */
export async function sniffText(
  store: Store,
  part: InputPart,
  options: ReadOptions,
): Promise<TextSource | undefined> {
  const top = await topOf(store, part);
  const named = options.format ?? (options.delimiter && 'csv');
  const format = named ? textFormatOf({ format: named }) : detectText(top);
  refuseOtherOptions(part.name, format, options);
  // The top may end inside a character.
  const end = top.complete ? undefined : top.bytes.findLastIndex((byte) => byte < 0x80) + 1;
  if (!isUtf8(top.bytes.subarray(0, end))) return undefined;
  const { bodyStart, ...layout } = format.open(top, options);
  return {
    ...layout,
    kind: 'text',
    name: part.name,
    preamble: { ...part.span, end: bodyStart },
    preambleLines: countLines(top.bytes.subarray(0, bodyStart)),
  };
}

/** Enough of the top to guess from. */
async function topOf(store: Store, { name, span }: InputPart): Promise<TextTop> {
  for (let length = TOP_BYTES; ; length *= 8) {
    const bytes = await store.get({ ...span, end: Math.min(length, span.end) });
    if (firstOverlongLine(bytes) < Infinity)
      throw new EvenkeelError('LIMIT_EXCEEDED', `${name}: ${ROW_TOO_LONG}`);
    const text = asBuffer(bytes).toString('latin1');
    const top = { name, bytes, text, lines: firstLines(text), complete: length >= span.end };
    const wantsMore =
      countLines(bytes) < TOP_LINES.least ||
      FORMATS.some((format) => format.kind === 'text' && format.needsMore?.(top));
    if (top.complete || length > 2 * LIMITS.rowBytes || !wantsMore) return top;
  }
}

function firstLines(text: string): string[] {
  return text
    .replace(/^\xef\xbb\xbf/, '')
    .split(/[\r\n]+/, TOP_LINES.most)
    .map((line) => line.trim())
    .filter((line) => line !== '');
}
