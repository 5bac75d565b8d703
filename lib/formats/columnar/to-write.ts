import { codecFor } from '../registry.js';
import type { Layout, Rows } from '../writer.js';
import { addColumns, type Batch, joinBatches, keepColumns } from './batch.js';
import { vectorOf } from './spark.js';

export function batchOfRows({ source, schema }: Layout, { block, added }: Rows): Batch {
  return addColumns(codecFor(source).toBatch(block, schema), added);
}

/** Without the columns that were made from vectors. */
export function storedBatch(layout: Layout, parts: Rows[]): Batch {
  const batch = joinBatches(parts.map((part) => batchOfRows(layout, part)));
  return keepColumns(batch, (column) => vectorOf(batch.fields[column]) === undefined);
}
