import type { TextSource } from '../source.js';
import { DelimitedCodec } from './delimited-codec.js';
import { DENSE_DIALECT } from './line-syntax.js';
import { quoteCell } from './write-cells.js';

/** The category codes that these values have in a table of text. A code follows from a cell's escapes too. */
export function codesOfCells(
  values: readonly string[],
  { format, dialect: own }: TextSource,
): number[] {
  const dialect = format === 'csv' && own.quotes ? own : DENSE_DIALECT;
  const block = Buffer.from(
    values.map((value) => quoteCell(value, dialect, true) + dialect.newline).join(''),
  );
  const codes = new DelimitedCodec(dialect, [{ name: '' }]).features(block, [
    { column: 0, categorical: true },
  ]);
  return values.map((_, place) => codes[place] || place);
}
