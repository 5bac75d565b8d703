import { EvenkeelError } from '../errors.js';
import { asBuffer } from '../store/arrays.js';
import type { FormatName } from './source.js';

const SPREADSHEET =
  'is a spreadsheet or a zip archive. Save the sheet as CSV, or unzip the file, and pass that.';
const PACKED = 'is compressed in a way that evenkeel does not read. Unpack it, or use gzip.';
const FOREIGN: [magic: string, advice: string][] = [
  ['504b0304', SPREADSHEET],
  ['d0cf11e0', SPREADSHEET],
  ['425a68393141', PACKED],
  ['fd377a585a00', PACKED],
  ['28b52ffd', PACKED],
  ['ff060000734e', PACKED],
  ['50415245', 'is an encrypted Parquet file. Save it without encryption.'],
];

export function isGzip(top: Uint8Array): boolean {
  return top[0] === 0x1f && top[1] === 0x8b;
}

export function columnarFormatOf(top: Uint8Array): 'parquet' | 'arrow' | undefined {
  const start = asBuffer(top).toString('latin1', 0, 8);
  // A header row may begin with the letters too, but not with a control byte after them.
  if (start.startsWith('PAR1') && top[4] < 0x20) return 'parquet';
  return start === 'ARROW1\0\0' || start.startsWith('\xff\xff\xff\xff') ? 'arrow' : undefined;
}

export function refuseForeign(name: string, top: Uint8Array): void {
  const start = asBuffer(top).toString('hex', 0, 8);
  const advice = FOREIGN.find(
    ([magic]) =>
      start.startsWith(magic) && top.subarray(0, 64).some((byte) => byte < 9 || byte > 0x7f),
  )?.[1];
  if (advice) throw new EvenkeelError('UNSUPPORTED_FORMAT', `${name} ${advice}`);
}

const LIBSVM_LINE =
  /^[-+]?[\d.]+(e[-+]?\d+)?(\s+qid:\S+)?(\s+\d+:[^\s:,;]+)*\s*(#.*)?$|^nan(\s|$)/i;

/** Tells the text formats apart by content, since an extension such as .dat says nothing. */
export function textFormatOf(
  name: string,
  top: Uint8Array,
): Exclude<FormatName, 'parquet' | 'arrow'> {
  if (top.subarray(0, 4096).filter((byte) => byte === 0).length > 2) {
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${name} is neither text nor a binary format that evenkeel reads. Save it as CSV or Parquet; if it is text, name its --encoding.`,
    );
  }
  const text = asBuffer(top)
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '');
  const lines = text
    .split(/[\r\n]+/, 400)
    .map((line) => line.trim())
    .filter((line) => line !== '');
  const [first = ''] = lines;
  if (/^@relation\b/i.test(lines.find((line) => !line.startsWith('%')) ?? '')) {
    return /^[ \t]*@(inputs|outputs?)\s/im.test(text) ? 'keel' : 'arff';
  }
  const isObject = (line: string): boolean => /^\{\s*("|\}$)/.test(line);
  if (
    isObject(first) ||
    (!first.startsWith('[') && lines.filter(isObject).length > lines.length / 2)
  )
    return 'jsonl';
  if (first === '{' || /^\[\s*(\{|\[|$)/.test(first)) {
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${name} is one JSON document. Save it as JSON Lines, an object on each line.`,
    );
  }
  const rows = lines
    .slice(0, Math.max(1, lines.length - 1))
    .filter((line) => !line.startsWith('#'))
    .map((line) => line.slice(0, 2000).replace(/^(.{1900,})\s\S*$/, '$1'));
  const sparse =
    rows.some((line) => /\s\d+:/.test(line)) &&
    rows.filter((line) => LIBSVM_LINE.test(line)).length > rows.length / 2;
  return sparse ? 'libsvm' : 'csv';
}
