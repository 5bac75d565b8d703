// Between Parquet's types and Arrow's logical ones, for other formats. That mapping is the Rust
// Arrow project's, through WebAssembly that loads on first use.
import { DataType, tableFromIPC } from 'apache-arrow';
import { EvenkeelError, messageOf } from '../../errors.js';
import { printable } from '../../wording.js';
import { type Batch, batchOf, encodeBatch } from '../columnar/batch.js';
import { withoutViews } from '../columnar/views.js';
import type { ColumnarSource } from '../source.js';
import { CODEC, compressorFor } from './compression.js';
import { encodeGroup } from './encode-group.js';
import { PARQUET_MAGIC, tailOf } from './footer.js';
import { parquetTableOf } from './table.js';
import { ARROW_SCHEMA, metadataOf } from './template.js';

async function library(): Promise<typeof import('parquet-wasm/node')> {
  return (await import('parquet-wasm/node')).default;
}

/** A whole file of rows that come from another format. */
export async function encodeParquet(batch: Batch): Promise<Uint8Array> {
  const { Compression, EnabledStatistics, Table, WriterPropertiesBuilder, writeParquet } =
    await library();
  const base = new WriterPropertiesBuilder()
    .setCompression(Compression.SNAPPY)
    .setStatisticsEnabled(EnabledStatistics.Chunk)
    .setKeyValueMetadata(batch.metadata);
  // Floats seldom repeat, and trying a dictionary on them is a large part of the time.
  const properties = batch.fields
    .filter(({ type }) => DataType.isFloat(type))
    .reduce((builder, { name }) => builder.setColumnDictionaryEnabled(name, false), base);
  return writeParquet(Table.fromIPCStream(encodeBatch(batch)), properties.build());
}

/** Rows as they were read, with the types that Arrow's readers give them. */
export async function toLogical(source: ColumnarSource, batch: Batch): Promise<Batch> {
  const { readParquet } = await library();
  const { template, nodes } = parquetTableOf(source);
  const { body, group } = encodeGroup(nodes, batch, await compressorFor(CODEC.none));
  try {
    const table = readParquet(Buffer.concat([PARQUET_MAGIC, body, tailOf(template, [group])]), {
      batchSize: batch.rows,
    });
    const metadata = new Map(
      [...metadataOf(template)].filter(([key]) => key !== ARROW_SCHEMA).sort(),
    );
    return { ...batchOf(withoutViews(tableFromIPC(table.intoIPCStream()))), metadata };
  } catch (cause) {
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${source.name} has a column that cannot be converted (${printable(messageOf(cause))}). Write Parquet, which keeps it as it is.`,
      { cause },
    );
  }
}
