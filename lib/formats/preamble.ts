import { asBuffer } from '../store/arrays.js';
import type { AddedColumn } from './added-columns.js';
import { ARFF_DIALECT } from './arff/reader.js';
import type { TextSource } from './source.js';
import { encodeText } from './text/encoding.js';
import { quoteCell } from './text/write-cells.js';

/** A text file's own beginning, with more columns declared in it. */
export function extendPreamble(
  preamble: Uint8Array,
  { format, dialect, legacy }: TextSource,
  added: readonly AddedColumn[],
): Uint8Array {
  const text = asBuffer(preamble).toString('latin1');
  const insert = (at: number, addition: string): Uint8Array =>
    Buffer.concat([preamble.subarray(0, at), encodeText(addition, legacy), preamble.subarray(at)]);
  if (format === 'arff' || format === 'keel') {
    const last = [...text.matchAll(/^[ \t]*@attribute[^\r\n]*/gim)].at(-1) as RegExpExecArray;
    const typeOf = (column: AddedColumn): string =>
      column.type === 'text'
        ? `{${column.names.flatMap((name) => (name === null ? [] : [quoteCell(name, ARFF_DIALECT)])).join(',')}}`
        : column.type;
    return insert(
      last.index + last[0].length,
      added
        .map(
          (column) =>
            `${dialect.newline}@attribute ${quoteCell(column.name, ARFF_DIALECT)} ${typeOf(column)}`,
        )
        .join(''),
    );
  }
  if (format !== 'csv' || !dialect.header) return preamble;
  return insert(
    text.search(/(\r\n|\r|\n)?$/),
    added.map(({ name }) => dialect.delimiter + quoteCell(name, dialect)).join(''),
  );
}
