import type { DeclaredColumn } from '../../table/schema.js';
import { uniqueNames } from '../columnar/batch.js';
import { type FormattedColumn, formatColumn } from '../columnar/compute/format-column.js';
import { batchOfRows } from '../columnar/to-write.js';
import { type EncodedRows, type OutputLayout, type OutputRows, writtenColumns } from '../writer.js';

/** The output's columns, by position among the table's and the added. Spark's vectors are written as their elements. */
export function textColumnsOf(layout: OutputLayout): { name: string; column: number }[] {
  const { source, added } = layout;
  const all = [...source.columns, ...added];
  const names = uniqueNames(all.map(({ name }) => name));
  const isWritten = ({ spread, element }: Partial<DeclaredColumn> = {}): boolean =>
    element ? source.columns[element.of].spread === true : !spread;
  return writtenColumns(names, layout).flatMap((column) =>
    isWritten(source.columns[column]) ? { name: names[column], column } : [],
  );
}

/** Writes each row as one line, from its cells as text. */
export function encodeLines(
  layout: OutputLayout,
  parts: OutputRows[],
  lineOf: (columns: FormattedColumn[], row: number) => string,
): EncodedRows {
  const bodies = parts.map((part) => {
    const batch = batchOfRows(layout, part);
    const columns = batch.columns.map((data, at) => formatColumn(data, batch.fields[at]));
    let text = '';
    for (let row = 0; row < batch.rows; row++) text += `${lineOf(columns, row)}\n`;
    return Buffer.from(text);
  });
  return { body: Buffer.concat(bodies) };
}
