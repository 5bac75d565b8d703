import type { AddedColumn } from '../added-columns.js';
import type { Dialect } from './dialect.js';

const ESCAPES: Record<string, string | undefined> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** A text as one cell, in quotes if it needs them. */
export function quoteCell(
  text: string,
  { delimiter, quotes: [mark], escape: escapeMark, strictMissing }: Dialect,
  always = false,
): string {
  if (escapeMark && strictMissing) {
    if (!always && /^[^\s,'"%{}\\?]+$/.test(text)) return text;
    return (
      mark +
      text.replace(/[\\'"\n\r\t]/g, (character) => ESCAPES[character] ?? `\\${character}`) +
      mark
    );
  }
  const plain =
    text !== '' && text === text.trim() && !text.includes(delimiter) && !/["\r\n]/.test(text);
  if (plain) return text;
  return (
    mark + (escapeMark ? text.replace(/["\\]/g, '\\$&') : text.replaceAll(mark, mark + mark)) + mark
  );
}

export function emptyCell({ strictMissing, delimiter }: Dialect): string {
  if (strictMissing) return '?';
  return delimiter === ' ' ? 'NA' : ''; // Spaces cannot delimit an empty cell.
}

/** Formats an added column's cells, one character a byte. */
export function cellFormatter(column: AddedColumn, dialect: Dialect): (row: number) => string {
  const none = emptyCell(dialect);
  if (column.type === 'text') {
    const cells = column.names.map((name) =>
      name === null ? none : Buffer.from(quoteCell(name, dialect)).toString('latin1'),
    );
    return (row) => cells[column.values[row]];
  }
  const formatNumber =
    dialect.decimal === '.'
      ? String
      : (value: number): string => quoteCell(String(value).replace('.', ','), dialect);
  return (row) => (Number.isNaN(column.values[row]) ? none : formatNumber(column.values[row]));
}
