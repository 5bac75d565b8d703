import type { TextFormat } from '../format.js';
import type { TextSource } from '../source.js';
import type { OutputLayout, Writer } from '../writer.js';

/** Writes the input's own format. Its rows are copied, with any added columns after them. */
export function passthroughWriter(
  format: TextFormat,
  { source, codec, added }: OutputLayout,
): Writer {
  return {
    encode(parts) {
      const blocks = parts.map((part) =>
        added.length > 0 ? codec.withColumns(part.block, part.added) : part.block,
      );
      return { body: (blocks.length === 1 ? blocks[0] : codec.concat(blocks)) as Uint8Array };
    },
    frame: (_, preamble) => ({
      head:
        (added.length > 0 && format.extendPreamble?.(preamble, source as TextSource, added)) ||
        preamble,
    }),
  };
}
