import { quoteCell } from '../text/write-cells.js';
import { encodeLines, textColumnsOf } from '../text/write-lines.js';
import type { OutputLayout, Writer } from '../writer.js';
import { ARFF_DIALECT } from './reader.js';

export function arffWriter(layout: OutputLayout, keel: boolean): Writer {
  const { schema, added, vocabulary } = layout;
  const columns = textColumnsOf(layout);
  const quote = (text: string): string => quoteCell(text, ARFF_DIALECT);

  const typeOf = (column: number): string => {
    const own = schema.columns[column];
    const extra = added[column - schema.columns.length];
    const categories =
      extra?.type === 'text' ? extra.names.filter((name) => name !== null) : vocabulary[column];
    if (categories?.length) return `{${categories.map(quote).join(keel ? ', ' : ',')}}`;
    const type = own?.storage ?? extra.type;
    if (type !== 'integer' && type !== 'real') return 'string';
    return keel && own?.numbers ? `${type} [${own.numbers.min}, ${own.numbers.max}]` : type;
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
