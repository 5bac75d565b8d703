import { EvenkeelError } from '../errors.js';
import { say } from '../messages.js';
import { printable } from '../wording.js';
import { extensionOf } from './extension.js';
import type { Format } from './format.js';
import { FORMATS } from './registry.js';
import type { Source, TextSource } from './source.js';

const UNWRITABLE = /\.(xls|ods|zip|bz2|xz|zst|orc|avro)$/i;

export function refuseUnwritable(given: string): void {
  const path = given.replace(/[\\/]+$/, '');
  const named = formatByExtension(path);
  if (
    (!named && UNWRITABLE.test(path)) ||
    /\.xlsx(\.gz|[\\/])$/i.test(given) ||
    (isGzipName(path) && named?.kind === 'columnar')
  ) {
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      say`${printable(path)}: evenkeel does not write that format. Use .csv, .parquet or another of those in {help}.`,
    );
  }
}

export interface OutputFormat {
  format: string;
  extension: string;
  /** It is the input's own text format and dialect, so real rows pass through byte for byte. */
  passthrough: boolean;
  gzip: boolean;
  /** The rows are written as JSON Lines, and those are then made into a workbook. */
  workbook?: boolean;
  folder?: boolean;
}

/** The output's extension picks its format. One that names no format keeps the input's. */
export function outputFormatFor(output: string, source: Source): OutputFormat {
  if (extensionOf(output) === 'xlsx') {
    const passthrough = source.kind === 'text' && source.workbook === true;
    return { format: 'jsonl', extension: 'xlsx', passthrough, gzip: false, workbook: true };
  }
  const gzip = isGzipName(output);
  const named = formatByExtension(output);
  if (gzip && !named && source.kind === 'columnar')
    refuseUnwritable(output.replace(/gz$/i, `${source.format}.gz`));
  const passthrough = source.kind === 'text' && (!named || passesThrough(named, source));
  const format = named && !passthrough ? named.name : source.format;
  return { format, extension: extensionOf(output), passthrough, gzip };
}

function passesThrough(format: Format, source: TextSource): boolean {
  return (
    format.kind === 'text' && (format.passesThrough?.(source) ?? format.name === source.format)
  );
}

function formatByExtension(path: string): Format | undefined {
  return FORMATS.find(({ extensions }) => extensions.includes(extensionOf(path)));
}

function isGzipName(path: string): boolean {
  return /\.gz$/i.test(path);
}
