import { storedBatch } from '../columnar/to-write.js';
import type { OutputLayout, Writer } from '../writer.js';
import { PARQUET_MAGIC, tailOfJoined, takeApart } from './footer.js';
import { encodeParquet } from './pages.js';

/** Each piece is a file of its own, of which the row groups are kept and the footers merged. */
export function parquetWriter(layout: OutputLayout): Writer {
  return {
    async encode(parts) {
      const { source } = layout;
      const { body, footer } = takeApart(
        await encodeParquet(
          storedBatch(layout, parts),
          source.kind === 'columnar' ? source.compression : undefined,
        ),
      );
      return { body, metadata: footer };
    },
    frame: (pieces) => ({
      head: PARQUET_MAGIC,
      tail: tailOfJoined(pieces.map(({ bytes, metadata }) => ({ bytes, footer: metadata }))),
    }),
  };
}
