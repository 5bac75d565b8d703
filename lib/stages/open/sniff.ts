import { EvenkeelError } from '../../errors.js';
import { DATA_LINE, openArff } from '../../formats/arff/reader.js';
import { openDelimited } from '../../formats/csv/reader.js';
import { textFormatOf } from '../../formats/detect.js';
import type { ReadOptions } from '../../formats/options.js';
import type { TextLayout, TextSource } from '../../formats/source.js';
import { countLines, firstOverlongLine, ROW_TOO_LONG } from '../../formats/text/cells.js';
import { newlineIn, PLAIN_DIALECT } from '../../formats/text/dialect.js';
import { LIMITS } from '../../limits.js';
import { asBuffer } from '../../store/arrays.js';
import type { Store } from '../../store/store.js';
import type { InputPart } from './input.js';

const TOP_BYTES = 256 * 1024;
const DELIMITED_OPTIONS = ['delimiter', 'decimal', 'header'] as const;

/** Learns a text file's format, dialect and columns from its top. */
export async function sniffText(
  store: Store,
  part: InputPart,
  options: ReadOptions,
): Promise<TextSource> {
  const { name, span } = part;
  const top = await topOf(store, part);
  const format = options.format ?? (options.delimiter ? 'csv' : textFormatOf(name, top));
  let layout: TextLayout;
  if (format === 'csv' || format === 'tsv') {
    layout = openDelimited(name, top, top.length === span.end, {
      ...options,
      delimiter: options.delimiter ?? (format === 'tsv' ? '\t' : undefined),
    });
  } else {
    refuseOptions(name, format, options, DELIMITED_OPTIONS);
    layout =
      format === 'arff' || format === 'keel'
        ? openArff(name, top, format)
        : openLines(top, format === 'libsvm' ? format : 'jsonl');
  }
  const { bodyStart, ...rest } = layout;
  return {
    ...rest,
    name,
    preamble: { ...span, end: bodyStart },
    preambleLines: countLines(top.subarray(0, bodyStart)),
  };
}

export function refuseOptions(
  name: string,
  format: string,
  options: ReadOptions,
  names: readonly (keyof ReadOptions)[],
): void {
  const given = names.find((option) => options[option] !== undefined);
  if (given)
    throw new EvenkeelError(
      'INVALID_OPTION',
      `--${given} has no effect on ${name}, which is read as ${format}. Drop it, or pass --format.`,
    );
}

/** Their columns are found later, from the whole file. */
function openLines(top: Uint8Array, format: 'libsvm' | 'jsonl'): TextLayout {
  const text = asBuffer(top).toString('latin1');
  const libsvm = format === 'libsvm';
  return {
    format,
    columns: [],
    label: libsvm ? 0 : undefined,
    dialect: {
      ...PLAIN_DIALECT,
      quotes: '',
      comment: libsvm ? '#' : undefined,
      newline: newlineIn(text),
      header: false,
    },
    bodyStart: text.startsWith('\xef\xbb\xbf') ? 3 : 0,
    notes: [],
  };
}

/** Enough of the top to guess from. Its size must not depend on the block size. */
async function topOf(store: Store, { name, span }: InputPart): Promise<Uint8Array> {
  for (let length = TOP_BYTES; ; length *= 8) {
    const top = await store.get({ ...span, end: Math.min(length, span.end) });
    if (firstOverlongLine(top) < Infinity)
      throw new EvenkeelError('LIMIT_EXCEEDED', `${name}: ${ROW_TOO_LONG}`);
    if (length >= span.end || length > 2 * LIMITS.rowBytes) return top;
    const text = asBuffer(top).toString('latin1');
    const inHeader =
      /^[ \t]*@attribute/im.test(text) && !DATA_LINE.test(text.slice(0, -TOP_BYTES / 2));
    if (!inHeader && countLines(top) >= 20) return top;
  }
}
