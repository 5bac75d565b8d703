// A sheet is read as JSON Lines, which keep text apart from numbers.

import { type Message, mention, message, say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import { listed, plural, quoted } from '../../wording.js';
import { uniqueNames } from '../columnar/batch.js';
import type { ZipEntry } from '../containers/zip.js';
import { emptyInput } from '../faults.js';
import type { ReadOptions } from '../options.js';
import { jsonOfText } from './cells.js';
import { type Cell, type Row, type Sheet, sheetsOf } from './sheets.js';

const MAX_TITLE_ROWS = 50;
/** The share of a column's texts that must be numbers with a decimal comma. */
const MIN_COMMA_SHARE = 0.95;
const COMMA_NUMBER = /^[-+]?(0|[1-9]\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?$/;

export function isWorkbook(entries: readonly ZipEntry[]): boolean {
  return entries.some(({ name }) => name === 'xl/workbook.xml');
}

export async function readWorkbook(
  name: string,
  entries: readonly ZipEntry[],
  options: ReadOptions,
): Promise<{ lines: Uint8Array; notes: Message[]; warnings: Message[] }> {
  const idle = (['format', 'encoding', 'delimiter', 'escape', 'header'] as const).find(
    (option) => options[option] !== undefined,
  );
  if (idle)
    throw invalidOption(
      say`${mention(idle)} has no effect on ${name}, which is a workbook. Drop it.`,
    );
  const { rows: all, notes } = await chooseSheet(
    name,
    await sheetsOf(name, entries),
    options.sheet,
  );
  const widths = all.slice(0, MAX_TITLE_ROWS).map(widthOf);
  const titles = widths.findIndex((width) => width > Math.max(...widths) / 2);
  if (titles > 0)
    notes.push(
      message`TITLE_DROPPED: ${plural(titles, 'row')} above the table ${titles > 1 ? 'are' : 'is'} taken for a title, and left out.`,
    );
  const [header, ...rows] = all.slice(titles);
  const places = [...new Set([header, ...rows].flatMap((row) => Object.keys(row)))]
    .map(Number)
    .sort((a, b) => a - b);
  const names = uniqueNames(places.map((at) => header[at]?.text.trim() ?? ''));
  const warnings: Message[] = [];
  const columns = places.map((at, place) => {
    const [cells, column] = [rows.map((row) => row[at]), `Column ${quoted(names[place])}`];
    const pending = cells.filter((cell) => cell?.kind === 'pending').length;
    if (pending > 0)
      warnings.push(
        message`FORMULAS_WITHOUT_RESULT: ${column} has ${plural(pending, 'formula')} without a stored result, read as missing. Open the workbook in a spreadsheet program, and save it.`,
      );
    const hasCommas = hasDecimalCommas(cells, options.decimal);
    if (hasCommas)
      notes.push(
        message`DECIMAL_COMMA: ${column} holds numbers as text with a decimal comma. They are read and written as numbers; {decimal=point} keeps them text.`,
      );
    const key = JSON.stringify(names[place]);
    return (row: Row) => `${key}:${jsonOf(row[at], hasCommas)}`;
  });
  const lines = rows.map((row) => Buffer.from(`{${columns.map((member) => member(row))}}\n`));
  return { lines: Buffer.concat(lines), notes, warnings };
}

function widthOf(row: Row): number {
  return Object.keys(row).length;
}

/** By default the first that has rows and two columns, which a sheet of notes has not. */
async function chooseSheet(
  name: string,
  sheets: Sheet[],
  wanted?: string,
): Promise<{ rows: Row[]; notes: Message[] }> {
  const names = sheets.map((sheet) => sheet.name);
  if (wanted !== undefined && !names.includes(wanted))
    throw invalidOption(
      say`{sheet}: ${name} has no sheet ${quoted(wanted)}. Its sheets are ${listed(names)}.`,
    );
  let narrow: Row[] = [];
  for (const sheet of sheets.filter((each) => each.name === (wanted ?? each.name))) {
    const rows = await sheet.rows();
    if (rows.length > 1 && rows.some((row) => widthOf(row) > 1)) {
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

/** Unless it is given, some comma must stand where no mark of thousands can. */
function hasDecimalCommas(cells: Row, decimal: ReadOptions['decimal']): boolean {
  if (decimal === '.') return false;
  const texts = cells.flatMap((cell) => (cell?.kind === 'text' ? cell.text.trim() : []));
  const numbers = texts.filter((text) => COMMA_NUMBER.test(text));
  const proves = (text: string): boolean =>
    text.includes(',') && (decimal === ',' || !/^[-+]?[1-9]\d{0,2},\d{3}$/.test(text));
  return numbers.length >= MIN_COMMA_SHARE * texts.length && numbers.some(proves);
}

function jsonOf(cell: Cell | undefined, hasCommas: boolean): string {
  if (!cell || cell.kind === 'pending') return 'null';
  const { kind, text } = cell;
  if (kind !== 'text') return kind === 'time' ? JSON.stringify(text) : text;
  return hasCommas && COMMA_NUMBER.test(text.trim())
    ? text
        .trim()
        .replace(/^\+|\./g, '')
        .replace(',', '.')
    : jsonOfText(text);
}
