import { EvenkeelError } from '../../errors.js';
import { type Message, message, say } from '../../messages.js';
import type { CheckedOptions } from '../../options/option.js';
import { count, plural, quoted } from '../../wording.js';
import { emptyInput } from '../faults.js';
import type { TextTop } from '../format.js';
import type { TextLayout } from '../source.js';
import { countLines } from '../text/cells.js';
import { delimiterName, newlineIn, PLAIN_DIALECT } from '../text/dialect.js';
import { decodeText } from '../text/encoding.js';
import { guessDecimal } from './guess-decimal.js';
import { guessDelimiter } from './guess-delimiter.js';
import { countDescriptions, guessHeader } from './guess-header.js';
import type { CSV_OPTIONS } from './options.js';
import { commonWidth, looksNumeric, type SampleRecord, sampleRecords } from './sample.js';

const SAMPLE_RECORDS = 1000;
const MAX_TITLE_RECORDS = 50;

/** Works out a delimited file's dialect and columns from its top. */
export function openDelimited(
  { name, text: written, complete }: TextTop,
  options: CheckedOptions<typeof CSV_OPTIONS> & { label?: string },
): TextLayout {
  const backslashes = options.escape
    ? options.escape === 'backslash'
    : escapesWithBackslashes(written);
  // Guessing needs only to know where the fields end.
  const text = backslashes
    ? written.replace(/\\["\\]/g, (pair) => (pair === '\\"' ? '""' : pair))
    : written;
  const [lead, declared] = /^(?:\xef\xbb\xbf)?(?:"?sep=([^\r\n])"?[,;\t]*(?:\r\n|\r|\n))?/i.exec(
    text,
  ) as RegExpExecArray;
  const delimiter =
    options.delimiter ?? declared ?? guessDelimiter(name, text, lead.length, complete);
  const records = sampleRecords(text, lead.length, delimiter, complete, SAMPLE_RECORDS);
  if (records.length === 0) throw emptyInput(name);
  const label = options.label && Buffer.from(options.label).toString('latin1');
  const titles = countTitles(records, label);
  const [first, ...below] = records.slice(titles);
  const rows = below.map(({ fields }) => fields);
  const { names, note } =
    options.header === false
      ? { names: first.fields, note: undefined }
      : namesOver(first.fields, rows);
  if (names.length < 2) {
    throw new EvenkeelError(
      'NO_FEATURES',
      say`${name} has only one column when split at each ${delimiterName(delimiter)}. A table needs a label and at least one feature; check {delimiter}.`,
    );
  }

  const header = options.header ?? (note !== undefined || guessHeader(names, rows, label));
  const descriptions = header ? countDescriptions(rows) : 0;
  const decimal =
    options.decimal ??
    guessDecimal(
      name,
      [...(header ? [] : names), ...rows.slice(0, Math.ceil(20_000 / names.length)).flat()],
      delimiter,
    );
  const notes = [
    titles > 0 &&
      message`TITLE_KEPT: ${plural(titles, 'line')} above the table, from ${quoted(decode(records[0].fields[0]))}, ${titles > 1 ? 'are' : 'is'} kept as a title.`,
    note,
    descriptions > 0 &&
      message`DESCRIPTION_LINE: Line ${count(countLines(Buffer.from(text.slice(0, below[0].start), 'latin1')) + 1)}${descriptions > 1 ? ' and the next are' : ' is'} taken to describe the columns, and to hold no row. An output in this format keeps that below its header.`,
    !header &&
      options.header === undefined &&
      message`NO_HEADER: The first row looks like data, so the columns are named by position.`,
    backslashes &&
      !options.escape &&
      message`BACKSLASH_ESCAPES: Quotes within quotes are escaped with a backslash, as Spark writes them.`,
    decimal === ',' &&
      !options.decimal &&
      message`DECIMAL_COMMA: Numbers are read with a decimal comma.`,
  ];
  return {
    format: 'csv',
    columns: names.map((cell, at) => ({ name: header ? decode(cell) : `column${at + 1}` })),
    padding: countPadding([names, ...rows]),
    dialect: {
      ...PLAIN_DIALECT,
      ...(backslashes && { escape: '\\' }),
      delimiter,
      decimal,
      newline: newlineIn(text.slice(Math.max(0, first.end - 2))),
      header,
    },
    descriptions: descriptions || undefined,
    bodyStart: header ? records[titles + descriptions].end : first.start,
    notes: notes.filter((line) => typeof line === 'object'),
  };
}

/** Whether that reading leaves fewer quotes unexplained than the usual one. */
function escapesWithBackslashes(text: string): boolean {
  const fields = /(?<=^|[,;\t|])"(?:[^"\\]|\\.)*"(?=[,;\t|]|$)/gms;
  const doubled = /(?<=^|[,;\t|])"(?:[^"]|"")*"(?=[,;\t|]|$)/gm;
  const stray = (pattern: RegExp): number => text.replace(pattern, '').split('"').length;
  return text.includes('\\"') && stray(fields) < stray(doubled);
}

function countPadding(records: readonly string[][]): number {
  const filled = records.map((fields) => fields.findLastIndex((cell) => cell.trim() !== '') + 1);
  return Math.max(0, records[0].length - Math.max(1, ...filled));
}

function decode(cell: string): string {
  return decodeText(Buffer.from(cell, 'latin1'));
}

/** Lines above the table: each a lone text or a comment, or anything narrower if a header follows. */
function countTitles(records: readonly SampleRecord[], label: string | undefined): number {
  const { width } = commonWidth(records.filter(({ fields }) => fields.length > 1));
  const isLone = ({ fields: [head, ...rest] }: SampleRecord): boolean =>
    head !== '' &&
    !looksNumeric(head) &&
    (rest.every((cell) => cell === '') || (head.startsWith('#') && rest.length + 1 !== width));
  const limit = Math.min(MAX_TITLE_RECORDS, records.length - 1);
  let titles = 0;
  while (titles < limit && isLone(records[titles])) titles++;
  const start = records.findIndex(
    ({ fields }, at) =>
      at >= titles && fields.length === width && fields.filter(Boolean).length > width / 2,
  );
  if (start <= titles || start >= limit) return width > 1 ? titles : 0;
  // Skipping a real row would be silent, so the header must be evident: names above a row of numbers.
  const [names, ...rows] = records.slice(start).map(({ fields }) => fields);
  const evident =
    !names.some(looksNumeric) && rows[0].some(looksNumeric) && guessHeader(names, rows, label);
  return evident ? start : titles;
}

/** Names for rows that all have one field more than the header. */
function namesOver(
  header: string[],
  rows: readonly string[][],
): { names: string[]; note?: Message } {
  const longer = rows.filter(({ length }) => length === header.length + 1);
  if (longer.length < 2 || longer.length < 0.9 * rows.length || header.every(looksNumeric))
    return { names: header };
  if (longer.every((row) => row.at(-1) === '')) {
    return {
      names: [...header, ''],
      note: message`TRAILING_DELIMITER: Each row ends in a delimiter, which is read as an empty column.`,
    };
  }
  if (new Set(longer.map(([rowName]) => rowName)).size < longer.length) return { names: header };
  return {
    names: ['', ...header],
    note: message`ROW_NAMES: The header is one field short, so the first column is read as row names.`,
  };
}
