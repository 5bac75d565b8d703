import {
  type Data,
  Field,
  makeData,
  RecordBatch,
  Schema,
  Struct,
  Table,
  tableFromIPC,
  tableToIPC,
} from 'apache-arrow';
import type { AddedColumn } from '../added-columns.js';
import { addedData } from './compute/build.js';
import { concatData } from './compute/concat.js';
import './ipc/schema-message.js'; // It keeps empty names through IPC.
import { takeData } from './compute/take.js';
import { metadataFor } from './metadata/part-metadata.js';
import { withSparkFields } from './metadata/spark.js';

/** Some rows of an Arrow table, each column in one piece that starts at offset 0. */
export interface Batch {
  fields: Field[];
  metadata: Map<string, string>;
  columns: Data[];
  rows: number;
}

function batchOf(table: Table): Batch {
  const { fields, metadata } = table.schema;
  const columns = fields.map((field, column) =>
    concatData(
      field.type,
      table.batches.map(({ data }) => data.children[column]),
    ),
  );
  return { fields, metadata, columns, rows: table.numRows };
}

function tableOf({ fields, metadata, columns, rows }: Batch): Table {
  const data = makeData({
    type: new Struct(fields),
    length: rows,
    nullCount: 0,
    children: columns,
  });
  return new Table(new RecordBatch(new Schema(fields, metadata), data));
}

/** A block as it is stored. A columnar one is an Arrow IPC stream. */
export function storedBlock(block: Uint8Array | Batch): Uint8Array {
  return block instanceof Uint8Array ? block : encodeBatch(block);
}

export function decodeBatch(block: Uint8Array | Batch): Batch {
  return block instanceof Uint8Array ? batchOf(tableFromIPC(block)) : block;
}

export function encodeBatch(batch: Batch): Uint8Array {
  return tableToIPC(tableOf(batch));
}

export function takeRows(batch: Batch, rows: Int32Array): Batch {
  return {
    ...batch,
    columns: batch.columns.map((column) => takeData(column, rows)),
    rows: rows.length,
  };
}

export function joinBatches(batches: readonly Batch[]): Batch {
  const [first] = batches;
  if (batches.length === 1) return first;
  const columns = first.fields.map(({ type }, at) =>
    concatData(
      type,
      batches.map((batch) => batch.columns[at]),
    ),
  );
  return { ...first, columns, rows: batches.reduce((total, { rows }) => total + rows, 0) };
}

export function addColumns(batch: Batch, added: readonly AddedColumn[]): Batch {
  if (added.length === 0) return batch;
  const columns = added.map(addedData);
  const fields = columns.map(({ type }, at) => new Field(added[at].name, type, true));
  return {
    ...batch,
    metadata: withSparkFields(batch.metadata, added),
    fields: [...batch.fields, ...fields],
    columns: [...batch.columns, ...columns],
  };
}

/** The batch with just these columns, in this order. */
export function selectColumns(batch: Batch, columns: readonly number[]): Batch {
  const fields = columns.map((column) => batch.fields[column]);
  return {
    rows: batch.rows,
    fields,
    columns: columns.map((column) => batch.columns[column]),
    metadata: metadataFor(
      fields.map(({ name }) => name),
      batch.metadata,
    ),
  };
}

/** Names for formats that allow no empty or repeated ones, made as pandas makes them. */
export function uniqueNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((given, at) => {
    const base = given === '' ? `Unnamed: ${at}` : given;
    let name = base;
    for (let copy = 1; taken.has(name); copy++) name = `${base}.${copy}`;
    taken.add(name);
    return name;
  });
}
