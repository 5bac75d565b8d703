import type { OutputLayout, OutputRows } from '../writer.js';
import { addColumns, type Batch, joinBatches, keepColumns } from './batch.js';
import { vectorOf } from './spark.js';

export function batchOfRows({ codec, schema }: OutputLayout, { block, added }: OutputRows): Batch {
  return addColumns(codec.toBatch(block, schema), added);
}

/** Without the columns that were made from vectors. */
export function storedBatch(layout: OutputLayout, parts: OutputRows[]): Batch {
  const batch = joinBatches(parts.map((part) => batchOfRows(layout, part)));
  return keepColumns(batch, (column) => vectorOf(batch.fields[column]) === undefined);
}
