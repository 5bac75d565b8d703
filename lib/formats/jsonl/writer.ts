import { encodeLines, textColumnsOf } from '../text/write-lines.js';
import type { OutputLayout, Writer } from '../writer.js';

export function jsonlWriter(layout: OutputLayout): Writer {
  const columns = textColumnsOf(layout).map(({ name, column }) => ({
    key: `${JSON.stringify(name)}:`,
    column,
  }));
  return {
    encode: (parts) =>
      encodeLines(layout, parts, (formatted, row) => {
        const members = columns.map(({ key, column }) => {
          const cell = formatted[column].at(row);
          if (cell === null || formatted[column].kind === 'text') return key + JSON.stringify(cell);
          // JSON has no infinity. This is how Python writes and reads it.
          return (
            key + (formatted[column].kind === 'number' ? cell.replace('inf', 'Infinity') : cell)
          );
        });
        return `{${members.join(',')}}`;
      }),
    frame: () => ({ head: new Uint8Array(0) }),
  };
}
