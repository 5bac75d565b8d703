import type { OutputLayout, OutputRows } from '../writer.js';
import { addColumns, type Batch, joinBatches } from './batch.js';
import { withoutElements } from './vectors.js';

export function batchOfRows({ codec, schema }: OutputLayout, { block, added }: OutputRows): Batch {
  return addColumns(codec.toBatch(block, schema), added);
}

/** Without the columns that were made from vectors. */
export function storedBatch(layout: OutputLayout, parts: OutputRows[]): Batch {
  return joinBatches(
    parts.map((part) => withoutElements(layout.source.columns, batchOfRows(layout, part))),
  );
}
