import { sequence } from '../../math/sequences.js';
import { asBuffer } from '../../store/arrays.js';
import type { AddedColumn } from '../added-columns.js';
import type { TextSource } from '../source.js';
import { unquote } from '../text/cells.js';
import { DelimitedCodec } from '../text/delimited-codec.js';
import { type Dialect, PLAIN_DIALECT } from '../text/dialect.js';
import { insertText } from '../text/encoding.js';
import { quoteCell } from '../text/write-cells.js';
import { encodeLines, textColumnsOf } from '../text/write-lines.js';
import type { OutputLayout, OutputRows, Writer } from '../writer.js';
import { sampleRecords } from './sample.js';

export function delimitedWriter(layout: OutputLayout, delimiter: string): Writer {
  const { source } = layout;
  const dialect = { ...PLAIN_DIALECT, delimiter };
  const columns = textColumnsOf(layout);
  const delimited = source.kind === 'text' && source.format === 'csv' ? source : undefined;
  const headed = delimited?.dialect.header ?? true;
  return {
    encode(parts) {
      if (delimited)
        return {
          body: Buffer.concat(parts.map((part) => redelimit(delimited, part, dialect, columns))),
        };
      return encodeLines(layout, parts, (formatted, row) =>
        columns
          .map(({ column }) => {
            const cell = formatted[column].at(row);
            return cell === null || formatted[column].kind === 'number'
              ? (cell ?? '')
              : quoteCell(cell, dialect);
          })
          .join(delimiter),
      );
    },
    frame: () => ({
      head: Buffer.from(
        headed ? `${columns.map(({ name }) => quoteCell(name, dialect)).join(delimiter)}\n` : '',
      ),
    }),
  };
}

/** From one delimiter to another, with every cell's own text. */
function redelimit(
  { dialect: inputDialect, columns }: TextSource,
  { block: rows, added }: OutputRows,
  dialect: Dialect,
  written: readonly { column: number }[],
): Uint8Array {
  const block = rows as Uint8Array;
  const extended =
    added.length > 0 ? new DelimitedCodec(inputDialect, columns).withColumns(block, added) : block;
  const cells = new DelimitedCodec(inputDialect, [
    ...columns,
    ...added.map(({ name }) => ({ name })),
  ]).cells(extended);
  const rawRow = cells.rawRows();
  const requote = (raw: string): string =>
    raw.trim() === '' ? '' : quoteCell(unquote(raw.trim(), inputDialect), dialect);
  return Buffer.from(
    sequence(cells.rows)
      .map(rawRow)
      .map(
        (raw) => `${written.map(({ column }) => requote(raw[column])).join(dialect.delimiter)}\n`,
      )
      .join(''),
  );
}

export function extendHeader(
  preamble: Uint8Array,
  { dialect, descriptions = 0 }: TextSource,
  added: readonly AddedColumn[],
): Uint8Array {
  if (!dialect.header) return preamble;
  const text = asBuffer(preamble).toString('latin1');
  const records =
    descriptions > 0
      ? sampleRecords(text, 0, dialect.delimiter, true, Infinity)
      : [{ end: text.length }];
  const names = added.map(({ name }) => dialect.delimiter + quoteCell(name, dialect)).join('');
  // The last line comes first, so that the others keep their places.
  return records.slice(-1 - descriptions).reduceRight((bytes, { end }, at) => {
    const lineEnd = text.slice(0, end).search(/(\r\n|\r|\n)?$/);
    return insertText(bytes, lineEnd, at === 0 ? names : dialect.delimiter.repeat(added.length));
  }, preamble);
}

/** The header is written anew. Titles and descriptions go, since they speak of other columns. */
export function selectInHeader(
  preamble: Uint8Array,
  { dialect, columns }: TextSource,
  chosen: readonly number[],
): Uint8Array {
  const mark = asBuffer(preamble).toString('utf8', 0, 3) === '\ufeff' ? '\ufeff' : '';
  const names = chosen.map((column) => quoteCell(columns[column].name, dialect));
  return Buffer.from(
    mark + (dialect.header ? names.join(dialect.delimiter) + dialect.newline : ''),
  );
}
