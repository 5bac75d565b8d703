import { EvenkeelError } from '../errors.js';
import { say } from '../messages.js';
import { asBuffer } from '../store/arrays.js';
import { csv } from './csv/index.js';
import type { ColumnarFormat, TextFormat, TextTop } from './format.js';
import { FORMATS } from './registry.js';

const PACKED =
  'is compressed in a way that evenkeel does not read. Unpack it, or use gzip or zstd.';
const FROM_ATHENA =
  ", which evenkeel does not read. Write it as Parquet, as with Athena's UNLOAD or Spark's write.parquet.";
/** Each line would also split at its spaces or bars, into columns that mean nothing. */
const FOREIGN_LINES: [name: string, line: RegExp][] = [
  ["libffm's", /^[-+]?[\d.]+( +\d+:\d+:[-+.\de]+)+$/i],
  [
    "Vowpal Wabbit's",
    /^[-+]?[\d.]+( [^\s|]+){0,3}(?: \|[a-z]\S* \S|( ?\| | \|).*\b[a-z_]\w*:[-\d.]+( |$))/i,
  ],
];
const FOREIGN: [magic: string, advice: string][] = [
  [
    'd0cf11e0',
    'is an old or an encrypted workbook. Save it as .xlsx without a password, or as CSV.',
  ],
  ['fd377a585a00', PACKED],
  ['4f5243', `is ORC${FROM_ATHENA}`],
  ['4f626a01', `is Avro${FROM_ATHENA}`],
  ['ff060000734e', PACKED],
  ['50415245', 'is an encrypted Parquet file. Save it without encryption.'],
];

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
      say`${top.name} is neither text nor a binary format that evenkeel reads. Save it as CSV or Parquet; if it is text, name its {encoding}.`,
    );
  }
  // The last line may be cut off.
  const lines = top.lines.slice(0, Math.min(20, top.lines.length - 1));
  const [foreign] =
    FOREIGN_LINES.find(
      ([, line]) =>
        lines.length > 0 &&
        lines.every((each) => line.test(each.slice(0, 2000).replace(/^(.{1900,}) \S*$/, '$1'))),
    ) ?? [];
  if (foreign)
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${top.name} is in ${foreign} format, which evenkeel does not read. Sample the table that it was made from, or write it as LIBSVM.`,
    );
  return (
    FORMATS.filter((format) => format.kind === 'text').find((format) => format.detect?.(top)) ?? csv
  );
}
