import { unquote } from '../text/cells.js';
import { PLAIN_DIALECT } from '../text/dialect.js';

/** A record from the top of a file. Offsets are bytes, since the text is read as Latin-1. */
export interface SampleRecord {
  start: number;
  /** Just past its line break. */
  end: number;
  fields: string[];
}

/**
 * Splits the first records of a text as the kernel would, but forgivingly: this runs on guesses.
 * Unless the text is `complete`, a last record without a line break is left out.
 */
export function sampleRecords(
  text: string,
  from: number,
  delimiter: string,
  complete: boolean,
  most: number,
): SampleRecord[] {
  const mark = `\\x${delimiter.charCodeAt(0).toString(16).padStart(2, '0')}`;
  const padding = delimiter === '\t' ? ' *' : '[ \\t]*';
  const field = new RegExp(`${padding}(?:"[^"]*(?:""[^"]*)*")?[^${mark}\\r\\n]*`, 'y');
  const records: SampleRecord[] = [];
  for (let at = from; at < text.length && records.length < most; ) {
    const start = at;
    const raw: string[] = [];
    do {
      field.lastIndex = at;
      raw.push((field.exec(text) as RegExpExecArray)[0]);
      at = field.lastIndex + 1;
    } while (text[at - 1] === delimiter);
    if (at > text.length && !complete) break;
    if (text[at - 1] === '\r' && text[at] === '\n') at++;
    if (delimiter === ' ' && trim(raw.at(-1) as string) === '') raw.pop();
    if (raw.every((cell) => trim(cell) === '')) continue;
    const fields = raw.map((cell) => trim(unquote(trim(cell), PLAIN_DIALECT)));
    records.push({ start, end: Math.min(at, text.length), fields });
  }
  return records;
}

/** Not String.trim, which takes the byte 0xA0 inside a UTF-8 character for a space. */
function trim(cell: string): string {
  return cell.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '');
}

export function looksNumeric(cell: string): boolean {
  return /^[-+]?(?:[$\x80-\xff]{1,5} ?)?-?(?:\d[\d.,' ]*|[.,]\d+)(?:e[-+]?\d+)?(?: ?[%$\x80-\xff]{1,5})?$|^[-+]?inf(inity)?$/i.test(
    cell,
  );
}

export function looksMissing(cell: string): boolean {
  return /^(|\?|NA|#?N\/A|null|nan)$/i.test(cell);
}

/** The commonest number of fields, and the share of records that have it. Ties go to the earliest. */
export function commonWidth(records: readonly SampleRecord[]): { width: number; share: number } {
  const counts = new Map<number, number>();
  for (const { fields } of records) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  const [width, times] = [...counts].sort((a, b) => b[1] - a[1])[0] ?? [0, 0];
  return { width, share: times / Math.max(1, records.length) };
}
