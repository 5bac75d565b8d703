import { encodeLines, textColumnsOf } from '../text/write-lines.js';
import type { Layout, Writer } from '../writer.js';

export function jsonlWriter(layout: Layout): Writer {
  const columns = textColumnsOf(layout).map(({ name, column }) => ({
    key: `${JSON.stringify(name)}:`,
    column,
  }));
  return {
    encode: (parts) =>
      encodeLines(layout, parts, (spelled, row) => {
        const members = columns.map(({ key, column }) => {
          const cell = spelled[column].at(row);
          if (cell === null || spelled[column].kind === 'text') return key + JSON.stringify(cell);
          // JSON has no infinity. This is how Python writes and reads it.
          return key + (spelled[column].kind === 'number' ? cell.replace('inf', 'Infinity') : cell);
        });
        return `{${members.join(',')}}`;
      }),
    frame: () => ({ head: new Uint8Array(0) }),
  };
}
