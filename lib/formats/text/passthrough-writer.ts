import { uniqueNames } from '../columnar/batch.js';
import type { TextFormat } from '../format.js';
import type { TextSource } from '../source.js';
import { type OutputLayout, type Writer, writtenColumns } from '../writer.js';

/** Writes the input's own format. Its rows are copied, with any added columns after them or where `order` has them. */
export function passthroughWriter(format: TextFormat, layout: OutputLayout): Writer {
  const { codec, added, order } = layout;
  const source = layout.source as TextSource;
  const extended = {
    ...source,
    columns: [...source.columns, ...added.map(({ name }) => ({ name }))],
  };
  const columns = writtenColumns(uniqueNames(extended.columns.map(({ name }) => name)), layout);
  return {
    encode(parts) {
      const blocks = parts.map((part) =>
        added.length > 0 ? codec.withColumns(part.block, part.added) : part.block,
      );
      const body = blocks.length === 1 ? blocks[0] : codec.concat(blocks);
      return { body: (order ? format.codec(extended).select(body, columns) : body) as Uint8Array };
    },
    frame(_, preamble) {
      const head =
        (added.length > 0 && format.extendPreamble?.(preamble, source, added)) || preamble;
      return { head: (order && format.selectInPreamble?.(head, extended, columns)) || head };
    },
  };
}
