import { jsonAt } from '../columnar/compute/format-column.js';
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
        const members = columns.map(({ key, column }) => key + jsonAt(formatted[column], row));
        return `{${members.join(',')}}`;
      }),
    frame: () => ({ head: new Uint8Array(0) }),
  };
}
