import { EvenkeelError } from '../errors.js';
import { asBuffer } from '../store/arrays.js';
import { csv } from './csv/index.js';
import type { ColumnarFormat, TextFormat, TextTop } from './format.js';
import { FORMATS } from './registry.js';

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

export function refuseForeign(name: string, top: Uint8Array): void {
  const start = asBuffer(top).toString('hex', 0, 8);
  const advice = FOREIGN.find(
    ([magic]) =>
      start.startsWith(magic) && top.subarray(0, 64).some((byte) => byte < 9 || byte > 0x7f),
  )?.[1];
  if (advice) throw new EvenkeelError('UNSUPPORTED_FORMAT', `${name} ${advice}`);
}

export function detectColumnar(top: Uint8Array): ColumnarFormat | undefined {
  return FORMATS.filter((format) => format.kind === 'columnar').find((format) =>
    format.detect(top.subarray(0, 8)),
  );
}

/** Tells the text formats apart by content, since an extension such as .dat says nothing. */
export function detectText(top: TextTop): TextFormat {
  if (top.bytes.subarray(0, 4096).filter((byte) => byte === 0).length > 2) {
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${top.name} is neither text nor a binary format that evenkeel reads. Save it as CSV or Parquet; if it is text, name its --encoding.`,
    );
  }
  return (
    FORMATS.filter((format) => format.kind === 'text').find((format) => format.detect?.(top)) ?? csv
  );
}
