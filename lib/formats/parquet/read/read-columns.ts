import { type Data, DataType } from 'apache-arrow';
import type { Span } from '../../../store/store.js';
import type { Wanted } from '../../blocks.js';
import { unreadable } from '../../faults.js';
import { assembleColumn } from '../convert/levels.js';
import type { SchemaNode } from '../metadata/schema.js';
import { leavesOf } from '../metadata/schema.js';
import type { ParquetTable } from '../metadata/table.js';
import type { GroupSlice } from './blocks.js';
import type { ByteSource, ChunkRequest } from './fetch-chunks.js';
import { feedChunks } from './fetch-chunks.js';
import { LeafReader } from './leaf-reader.js';

/** Some columns of some rows of a row group, by position. Nothing else is fetched or decoded. */
export async function readGroup(
  scratch: ByteSource,
  file: Span & { name: string },
  { nodes, fields }: ParquetTable,
  { from, to, chunks }: GroupSlice,
  columns: readonly number[],
  { rows, held }: Pick<Wanted, 'rows' | 'held'>,
): Promise<Map<number, Data>> {
  const choice = { from, to, rows };
  let current: SchemaNode | undefined;
  try {
    const readers = new Map<number, LeafReader>();
    const requests = columns.flatMap((column) => {
      current = nodes[column];
      return leavesOf(current).map((leaf): ChunkRequest => {
        const chunk = chunks[leaf.leaf];
        const reader = new LeafReader(
          leaf,
          chunk,
          choice,
          DataType.isDictionary(fields[column].type),
        );
        readers.set(leaf.leaf, reader);
        return { chunk, reader, name: nodes[column].name };
      });
    });
    await feedChunks(scratch, file, requests.splice(0), choice, held);
    return new Map(
      columns.map((column) => {
        current = nodes[column];
        const leaves = new Map(
          leavesOf(current).map(({ leaf }) => [leaf, (readers.get(leaf) as LeafReader).finish()]),
        );
        for (const leaf of leaves.keys()) readers.delete(leaf);
        const data = assembleColumn(current, fields[column].type, leaves);
        if (data.length !== (rows?.length ?? to - from))
          throw new RangeError('A column has other rows than its row group');
        return [column, data];
      }),
    );
  } catch (error) {
    throw unreadable(file.name, 'Parquet', error, current?.name);
  }
}
