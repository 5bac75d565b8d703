// Decoding and encoding are the Rust Arrow project's, through WebAssembly that loads on first use.

import { DataType, tableFromIPC } from 'apache-arrow';
import { type Batch, batchOf, encodeBatch } from '../columnar/batch.js';
import { withoutViews } from '../columnar/views.js';
import { damaged } from './footer.js';

/** By Parquet's numbers for them. Any other is written as Snappy. */
const CODECS = { 0: 'UNCOMPRESSED', 2: 'GZIP', 4: 'BROTLI', 6: 'ZSTD', 7: 'LZ4_RAW' } as const;

async function library(): Promise<typeof import('parquet-wasm/node')> {
  return (await import('parquet-wasm/node')).default;
}

/** Some rows of a whole file in memory, in batches of `batchSize`. */
export async function* decodeParquet(
  name: string,
  file: Uint8Array,
  rows: { offset: number; limit: number; batchSize: number },
): AsyncIterable<Batch> {
  const { readParquet } = await library();
  let batches: import('parquet-wasm/node').RecordBatch[];
  let metadata: Map<string, string>;
  try {
    const table = readParquet(file, rows);
    batches = table.recordBatches();
    const { schema } = table;
    metadata = new Map([...(schema.metadata() as Map<string, string>)].sort());
    schema.free();
    table.free();
  } catch (error) {
    throw damaged(name, error);
  }
  if (batches.reduce((total, { numRows }) => total + numRows, 0) !== rows.limit)
    throw damaged(name);
  for (const batch of batches)
    yield { ...batchOf(withoutViews(tableFromIPC(batch.intoIPCStream()))), metadata };
}

export async function encodeParquet(batch: Batch, codec: number | undefined): Promise<Uint8Array> {
  const { Compression, EnabledStatistics, Table, WriterPropertiesBuilder, writeParquet } =
    await library();
  const base = new WriterPropertiesBuilder()
    .setCompression(Compression[CODECS[codec as keyof typeof CODECS] ?? 'SNAPPY'])
    .setStatisticsEnabled(EnabledStatistics.Chunk)
    .setKeyValueMetadata(batch.metadata);
  // Floats seldom repeat, and trying a dictionary on them is a large part of the time.
  const properties = batch.fields
    .filter(({ type }) => DataType.isFloat(type))
    .reduce((builder, { name }) => builder.setColumnDictionaryEnabled(name, false), base);
  return writeParquet(Table.fromIPCStream(encodeBatch(batch)), properties.build());
}
