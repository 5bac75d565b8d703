import { type Message, message } from '../../messages.js';
import { withDescription } from '../../table/sample-description.js';
import { listed } from '../../wording.js';
import { type OutputLayout, type OutputRows, writtenColumns } from '../writer.js';
import { addColumns, type Batch, joinBatches, selectColumns } from './batch.js';
import { withoutElements } from './vectors.js';

export function batchOfRows({ codec, schema }: OutputLayout, { block, added }: OutputRows): Batch {
  return addColumns(codec.toBatch(block, schema), added);
}

/** Without the columns that were made from vectors. */
export function storedBatch(layout: OutputLayout, parts: OutputRows[]): Batch {
  const batch = inOrder(
    layout,
    joinBatches(
      parts.map((part) => withoutElements(layout.source.columns, batchOfRows(layout, part))),
    ),
  );
  return { ...batch, metadata: withDescription(batch.metadata, layout.description) };
}

export function inOrder(layout: OutputLayout, batch: Batch): Batch {
  if (!layout.order) return batch;
  const names = batch.fields.map(({ name }) => name);
  return selectColumns(
    batch,
    writtenColumns(names, layout).filter((column) => column >= 0),
  );
}

/** Text has no types for lists and objects. */
export function nestedTextWarnings({ source }: OutputLayout): Message[] {
  const nested =
    source.kind === 'text'
      ? source.columns.filter(({ type }) => type === 'nested' || type === 'vector')
      : [];
  return nested.length > 0
    ? [
        message`NESTED_AS_JSON: The lists and objects in ${listed(nested.map(({ name }) => name))} are written as JSON text.`,
      ]
    : [];
}
