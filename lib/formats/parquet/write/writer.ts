import { message } from '../../../messages.js';
import { listed } from '../../../wording.js';
import {
  addColumns,
  type Batch,
  decodeBatch,
  joinBatches,
  uniqueNames,
} from '../../columnar/batch.js';
import { inOrder, nestedTextWarnings, storedBatch } from '../../columnar/to-write.js';
import type { ColumnarSource } from '../../source.js';
import { type EncodedRows, type OutputLayout, type Writer, writtenColumns } from '../../writer.js';
import { compressorFor } from '../compression.js';
import { fromLogical } from '../convert/from-logical.js';
import { footerOf, PARQUET_MAGIC, tailOfJoined } from '../metadata/footer.js';
import { columnsIn } from '../metadata/schema.js';
import { parquetTableOf } from '../metadata/table.js';
import { described, withAdded, withOnlyColumns } from '../metadata/template.js';
import type { Struct } from '../metadata/thrift.js';
import { encodeGroup } from './encode-group.js';

/** Each piece is some row groups with a footer of its own, and the footers are merged. */
export function parquetWriter(layout: OutputLayout): Writer {
  const { source, added, description } = layout;
  // Parquet's own rows are written back under their own schema.
  const template =
    source.kind === 'columnar' && source.layout
      ? described(arranged(withAdded(parquetTableOf(source).template, added), layout), description)
      : undefined;
  const categories =
    source.kind === 'columnar' && !template
      ? source.columns.filter(({ type }) => type === 'categorical').map(({ name }) => name)
      : [];
  const reordered = message`CATEGORIES_REORDERED: From Arrow to Parquet, the categories of ${listed(categories)} may come back in another order. Write Arrow to keep it.`;
  return {
    warnings: [...nestedTextWarnings(layout), ...(categories.length > 0 ? [reordered] : [])],
    async encode(parts) {
      if (!template) return encodeConverted(storedBatch(layout, parts));
      const batch = joinBatches(
        parts.map((part) => addColumns(decodeBatch(part.block), part.added)),
      );
      const { body, group } = encodeGroup(
        columnsIn(template),
        inOrder(layout, batch),
        await compressorFor((source as ColumnarSource).compression),
      );
      return { body, metadata: footerOf(new Map(), [group]) };
    },
    frame: (pieces) => ({
      head: PARQUET_MAGIC,
      tail: tailOfJoined(
        pieces.map(({ bytes, metadata }) => ({ bytes, footer: metadata })),
        template,
      ),
    }),
  };
}

function arranged(template: Struct, layout: OutputLayout): Struct {
  if (!layout.order) return template;
  const names = uniqueNames(columnsIn(template).map(({ name }) => name));
  return withOnlyColumns(
    template,
    writtenColumns(names, layout).filter((column) => column >= 0),
  );
}

/** Rows of another format. Their types are not known beforehand, so each piece's footer has the schema. */
async function encodeConverted(batch: Batch): Promise<EncodedRows> {
  const { template, stored } = fromLogical(batch);
  if (batch.rows === 0) return { body: new Uint8Array(0), metadata: footerOf(template, []) };
  const { body, group } = encodeGroup(columnsIn(template), stored, await compressorFor(), {
    thorough: true,
  });
  return { body, metadata: footerOf(template, [group]) };
}
