import { sequence } from '../../math/sequences.js';
import type { TextSource } from '../source.js';
import { unquote } from '../text/cells.js';
import { DelimitedCodec } from '../text/delimited-codec.js';
import { type Dialect, PLAIN_DIALECT } from '../text/dialect.js';
import { quoteCell } from '../text/write-cells.js';
import { encodeLines, textColumnsOf } from '../text/write-lines.js';
import type { OutputLayout, OutputRows, Writer } from '../writer.js';

export function delimitedWriter(layout: OutputLayout, delimiter: string): Writer {
  const { source } = layout;
  const dialect = { ...PLAIN_DIALECT, delimiter };
  const columns = textColumnsOf(layout);
  const headed = source.format !== 'csv' || source.dialect.header;
  return {
    encode(parts) {
      if (source.format === 'csv')
        return { body: Buffer.concat(parts.map((part) => redelimit(source, part, dialect))) };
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
  { dialect: own, columns, legacy }: TextSource,
  { block, added }: OutputRows,
  dialect: Dialect,
): Uint8Array {
  const extended =
    added.length > 0 ? new DelimitedCodec(own, columns, legacy).withColumns(block, added) : block;
  const cells = new DelimitedCodec(own, [...columns, ...added.map(({ name }) => ({ name }))]).cells(
    extended,
  );
  const rawRow = cells.rawRows();
  const requote = (raw: string): string =>
    raw.trim() === '' ? '' : quoteCell(unquote(raw.trim(), own), dialect);
  return Buffer.from(
    sequence(cells.rows)
      .map((row) => `${rawRow(row).map(requote).join(dialect.delimiter)}\n`)
      .join(''),
  );
}
