import { asBuffer } from '../../store/arrays.js';
import { WEIGHT_COLUMN } from '../../table/column-names.js';
import type { AddedColumn } from '../added-columns.js';
import type { TextSource } from '../source.js';
import { insertText } from '../text/encoding.js';
import { isDataLine } from '../text/line-syntax.js';
import { quoteCell } from '../text/write-cells.js';
import { encodeLines, textColumnsOf } from '../text/write-lines.js';
import type { OutputLayout, Writer } from '../writer.js';
import { ARFF_DIALECT, splitEnding } from './reader.js';

export function arffWriter(layout: OutputLayout, keel: boolean): Writer {
  const { schema, added, vocabulary } = layout;
  const columns = textColumnsOf(layout).filter(
    ({ name }) => !(layout.weightsAttached && name === WEIGHT_COLUMN),
  );

  const typeOf = (column: number): string => {
    const described = schema.columns[column];
    const extra = added[column - schema.columns.length];
    const categories =
      extra?.type === 'text' ? extra.names.filter((name) => name !== null) : vocabulary[column];
    if (categories?.length) return `{${categories.map(quote).join(keel ? ', ' : ',')}}`;
    const type = described?.storage ?? extra.type;
    if (type !== 'integer' && type !== 'real') return 'string';
    return keel && described?.numbers
      ? `${type} [${described.numbers.min}, ${described.numbers.max}]`
      : type;
  };

  return {
    categoryColumns: [...schema.columns.keys()].filter(
      (column) => schema.columns[column].type === 'categorical',
    ),
    encode: (parts) =>
      encodeLines(layout, parts, (formatted, row) =>
        columns
          .map(({ column }) => {
            const cell = formatted[column].at(row);
            return cell === null ? '?' : quote(cell);
          })
          .join(','),
      ),
    frame() {
      const namesOf = (roles: string[]): string =>
        columns
          .filter(({ column }) => roles.includes(schema.columns[column]?.role))
          .map(({ name }) => quote(name))
          .join(', ');
      const lines = [
        '@relation data',
        ...columns.map(({ name, column }) => `@attribute ${quote(name)} ${typeOf(column)}`),
        ...(keel ? [`@inputs ${namesOf(['feature'])}`, `@outputs ${namesOf(['label'])}`] : []),
        '@data',
      ];
      return { head: Buffer.from(`${lines.join('\n')}\n`) };
    },
  };
}

/** Declares added columns after the last attribute of the input's own header. */
export function declareAttributes(
  preamble: Uint8Array,
  { dialect }: TextSource,
  added: readonly AddedColumn[],
): Uint8Array {
  const text = asBuffer(preamble).toString('latin1');
  const last = [...text.matchAll(/^[ \t]*@attribute[^\r\n]*/gim)].at(-1) as RegExpExecArray;
  const typeOf = (column: AddedColumn): string =>
    column.type === 'text'
      ? `{${column.names
          .filter((name) => name !== null)
          .map(quote)
          .join(',')}}`
      : column.type;
  const lines = added.map(
    (column) => `${dialect.newline}@attribute ${quote(column.name)} ${typeOf(column)}`,
  );
  return insertText(preamble, last.index + last[0].length, lines.join(''));
}

/** Keeps the declarations of these attributes, in this order. KEEL's list of inputs goes, which it does not need. */
export function selectAttributes(
  preamble: Uint8Array,
  { dialect }: TextSource,
  columns: readonly number[],
): Uint8Array {
  const text = asBuffer(preamble).toString('latin1');
  const declaration = /^[ \t]*@attribute[^\r\n]*(\r\n|\r|\n)/gim;
  const lines = [...text.matchAll(declaration)];
  const chosen = columns.flatMap((column) => lines[column]?.[0].trimEnd() ?? []);
  const rest = text.slice(lines[0].index).replace(declaration, '');
  return Buffer.from(
    text.slice(0, lines[0].index) +
      [...chosen, rest.replace(/^[ \t]*@inputs\s[^\r\n]*[\r\n]+/im, '')].join(dialect.newline),
    'latin1',
  );
}

/** Weka reads a number in braces after a row's last value as the row's weight. */
export function attachWeights(rows: Uint8Array, weights: Float64Array): Uint8Array {
  let row = 0;
  const weighted = asBuffer(rows)
    .toString('latin1')
    .replace(/[^\r\n]+/g, (line) =>
      isDataLine(line, ARFF_DIALECT.comment) ? withWeight(line, weights[row++]) : line,
    );
  return Buffer.from(weighted, 'latin1');
}

/** In place of any that the row has. */
function withWeight(line: string, weight: number): string {
  const { row } = /[%{]/.test(line) ? splitEnding(line) : { row: line };
  return `${row},{${weight}}${line.slice(row.length).replace(/^,\s*\{[^}]*\}/, '')}`;
}

function quote(text: string): string {
  return quoteCell(text, ARFF_DIALECT);
}
