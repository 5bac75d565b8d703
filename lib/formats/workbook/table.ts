// A sheet is read as JSON Lines, which keep text apart from numbers.

import { type Message, mention, message, say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import { listed, plural, quoted } from '../../wording.js';
import { uniqueNames } from '../columnar/batch.js';
import type { ZipEntry } from '../containers/zip.js';
import { countDescriptions } from '../csv/guess-header.js';
import { emptyInput } from '../faults.js';
import type { ReadOptions } from '../options.js';
import { jsonOfText } from './cells.js';
import { type Cell, type Row, Rows, type Sheet, sheetsOf } from './sheets.js';

const MAX_TITLE_ROWS = 50;
const SAMPLE_ROWS = 1000;
const ROWS_AT_ONCE = 500;
/** The share of a column's texts that must be numbers with a decimal comma. */
const MIN_COMMA_SHARE = 0.95;
/** Its thousands may be marked by points, apostrophes or any kind of space. */
const COMMA_NUMBER = /^[-+]?(0|[1-9]\d*|[1-9]\d{0,2}([.'’\p{Zs}]\d{3})+)(,\d+)?$/u;

export function isWorkbook(entries: readonly ZipEntry[]): boolean {
  return entries.some(({ name }) => name === 'xl/workbook.xml');
}

export async function readWorkbook(
  name: string,
  entries: readonly ZipEntry[],
  options: ReadOptions,
): Promise<{ lines: Iterable<Uint8Array>; notes: Message[]; warnings: Message[] }> {
  const idle = (['format', 'encoding', 'delimiter', 'escape', 'header'] as const).find(
    (option) => options[option] !== undefined,
  );
  if (idle)
    throw invalidOption(
      say`${mention(idle)} has no effect on ${name}, which is a workbook. Drop it.`,
    );
  const { rows, notes } = await chooseSheet(name, await sheetsOf(name, entries), options.sheet);
  const titles = countTitles([...rows.from(0, MAX_TITLE_ROWS)].map(widthOf));
  if (titles > 0)
    notes.push(
      message`TITLE_DROPPED: ${plural(titles, 'row')} above the table ${titles > 1 ? 'are' : 'is'} taken for a title, and left out.`,
    );
  const [header] = rows.from(titles, titles + 1);
  const descriptions = countDescriptions(
    Array.from(rows.from(titles + 1, titles + 1 + SAMPLE_ROWS), (row) =>
      Array.from(header, (_, at) => row[at]?.text.trim() ?? ''),
    ),
  );
  if (descriptions > 0)
    notes.push(
      message`DESCRIPTION_DROPPED: ${plural(descriptions, 'row')} below the header ${descriptions > 1 ? 'are' : 'is'} taken to describe the columns, and left out.`,
    );
  const bodyStart = titles + 1 + descriptions;
  const tallies = header.map(newTally);
  for (const row of rows.from(bodyStart))
    row.forEach((cell, at) => {
      tallies[at] ??= newTally();
      addTo(tallies[at], cell as Cell, options.decimal);
    });
  const places = Object.keys(tallies).map(Number);
  const names = uniqueNames(places.map((at) => header[at]?.text.trim() ?? ''));
  const warnings: Message[] = [];
  // Beside a column with decimal commas, 1.234 is a thousand and more.
  const hasAnyCommas = options.decimal === ',' || tallies.some(({ isProven }) => isProven);
  const columns = places.map((at, place) => {
    const [{ pending, texts, numbers, isProven, isGrouped }, column] = [
      tallies[at],
      `Column ${quoted(names[place])}`,
    ];
    if (pending > 0)
      warnings.push(
        message`FORMULAS_WITHOUT_RESULT: ${column} has ${plural(pending, 'formula')} without a stored result, read as missing. Open the workbook in a spreadsheet program, and save it.`,
      );
    const hasCommas =
      (isProven || (isGrouped && hasAnyCommas)) && numbers >= MIN_COMMA_SHARE * texts;
    if (hasCommas)
      notes.push(
        message`DECIMAL_COMMA: ${column} holds numbers as text with a decimal comma. They are read and written as numbers; {decimal=point} keeps them text.`,
      );
    const key = JSON.stringify(names[place]);
    return (row: Row) => `${key}:${jsonOf(row[at], hasCommas)}`;
  });
  function* lines(): Generator<Uint8Array> {
    for (let first = bodyStart; first < rows.length; first += ROWS_AT_ONCE)
      yield Buffer.from(
        Array.from(
          rows.from(first, first + ROWS_AT_ONCE),
          (row) => `{${columns.map((member) => member(row))}}\n`,
        ).join(''),
      );
  }
  return { lines: lines(), notes, warnings };
}

/** The header is the first wide row. But remarks beside the table make a row wide too, and then a row above it is as wide as most. */
function countTitles(widths: number[]): number {
  const firstAbove = (least: number): number => widths.findIndex((width) => width > least);
  const wide = firstAbove(Math.max(...widths) / 2);
  const others = widths.filter((_, at) => at !== wide).sort((a, b) => a - b);
  const usual = others[others.length >> 1];
  return usual > 1 && firstAbove(usual - 1) < wide ? firstAbove(usual / 2) : wide;
}

function widthOf(row: Row): number {
  return Object.keys(row).length;
}

/** By default the first that has rows and two columns, which a sheet of notes has not. */
async function chooseSheet(
  name: string,
  sheets: Sheet[],
  wanted?: string,
): Promise<{ rows: Rows; notes: Message[] }> {
  const names = sheets.map((sheet) => sheet.name);
  if (wanted !== undefined && !names.includes(wanted))
    throw invalidOption(
      say`{sheet}: ${name} has no sheet ${quoted(wanted)}. Its sheets are ${listed(names)}.`,
    );
  let narrow = new Rows();
  for (const sheet of sheets.filter((each) => each.name === (wanted ?? each.name))) {
    const rows = await sheet.rows();
    if (rows.length > 1 && hasTwoColumns(rows)) {
      const note = message`FIRST_SHEET: Sheet ${quoted(sheet.name)} is read, as the first with a table. {sheet} names another: ${listed(
        names.filter((other) => other !== sheet.name),
        5,
      )}.`;
      return { rows, notes: wanted === undefined && sheets.length > 1 ? [note] : [] };
    }
    if (rows.length > narrow.length) narrow = rows;
  }
  if (narrow.length > 1) return { rows: narrow, notes: [] };
  throw emptyInput(name);
}

function hasTwoColumns(rows: Rows): boolean {
  for (const row of rows.from(0)) if (widthOf(row) > 1) return true;
  return false;
}

/** A column's formulas without a result, its texts, and those of them that may be numbers with a decimal comma. */
interface Tally {
  pending: number;
  texts: number;
  numbers: number;
  /** Unless it is given, some comma must stand where no mark of thousands can. */
  isProven: boolean;
  /** Some have a point where a mark of thousands can stand. */
  isGrouped: boolean;
}

function newTally(): Tally {
  return { pending: 0, texts: 0, numbers: 0, isProven: false, isGrouped: false };
}

function addTo(tally: Tally, { kind, text: padded }: Cell, decimal: ReadOptions['decimal']): void {
  tally.pending += Number(kind === 'pending');
  tally.texts += Number(kind === 'text');
  const text = padded.trim();
  if (kind !== 'text' || decimal === '.' || !COMMA_NUMBER.test(text)) return;
  tally.numbers++;
  tally.isGrouped ||= text.includes('.');
  tally.isProven ||=
    text.includes(',') && (decimal === ',' || !/^[-+]?[1-9]\d{0,2},\d{3}$/.test(text));
}

function jsonOf(cell: Cell | undefined, hasCommas: boolean): string {
  if (!cell || cell.kind === 'pending') return 'null';
  const { kind, text } = cell;
  if (kind !== 'text') return kind === 'time' ? JSON.stringify(text) : text;
  return hasCommas && COMMA_NUMBER.test(text.trim())
    ? text.replace(/[^-\d,]/g, '').replace(',', '.')
    : jsonOfText(text);
}
