import { DataType } from 'apache-arrow';
import { lowerBound, sequence, shifted } from '../../../math/sequences.js';
import { sum } from '../../../math/statistics.js';
import { parseJson, type Scratch } from '../../../store/scratch.js';
import type { Span } from '../../../store/store.js';
import { spanBytes } from '../../../store/store.js';
import type { MappedFeature, PagedSpan, Wanted } from '../../blocks.js';
import type { Batch } from '../../columnar/batch.js';
import { joinBatches } from '../../columnar/batch.js';
import { unreadBatch } from '../../columnar/compute/conform.js';
import { unreadable } from '../../faults.js';
import type { ColumnarSource } from '../../source.js';
import { conformColumn, isAlike } from '../convert/conform.js';
import type { SchemaNode } from '../metadata/schema.js';
import type { ParquetTable } from '../metadata/table.js';
import { categoricalIn, parquetTable, parquetTableOf } from '../metadata/table.js';
import { readStruct } from '../metadata/thrift.js';
import { type GroupSlice, liveRowsOf } from './blocks.js';
import type { ChunkRequest } from './fetch-chunks.js';
import { feedChunks } from './fetch-chunks.js';
import type { BlockRecord } from './index-file.js';
import { MappingReader } from './mapping-reader.js';
import { readGroup } from './read-columns.js';

/** A block's file, and the slices of its row groups, each with the chosen rows that it holds. */
interface OpenedBlock {
  file: Span & { name: string };
  table: ParquetTable;
  fileTable: ParquetTable;
  /** Where a column of the table lies in the file, or −1. */
  placeOf(column: number): number;
  slices: { slice: GroupSlice; rows?: Int32Array; count: number }[];
}

async function openBlock(
  scratch: Scratch,
  source: ColumnarSource,
  { paged, ...span }: PagedSpan,
  rows?: Int32Array,
): Promise<OpenedBlock> {
  const { name, template, signature, groups } = parseJson<BlockRecord>(
    await scratch.store.get(paged.record),
  );
  const table = parquetTableOf(source);
  const load = async (): Promise<ParquetTable> =>
    parquetTable(readStruct(await scratch.store.get(template)), categoricalIn(source));
  const fileTable = paged.whole
    ? table
    : await scratch.cached(`templates/${signature}`, load, () => 64 * spanBytes([template]));
  const placeOf = (column: number): number => {
    const isIt = (node?: SchemaNode): boolean => node?.name === table.nodes[column].name;
    return isIt(fileTable.nodes[column]) ? column : fileTable.nodes.findIndex(isIt);
  };
  let end = 0;
  const all = groups.map((slice) => {
    const [start, live] = [end, liveRowsOf(slice)];
    end += live?.length ?? slice.to - slice.from;
    const wanted =
      rows && shifted(rows.subarray(lowerBound(rows, start), lowerBound(rows, end)), start);
    const chosen = live && wanted ? wanted.map((row) => live[row]) : (live ?? wanted);
    return { slice, rows: chosen, count: chosen?.length ?? end - start };
  });
  const filled = all.filter(({ count }) => count > 0);
  return {
    file: { ...span, name },
    table,
    fileTable,
    placeOf,
    slices: filled.length > 0 ? filled : [all[0]],
  };
}

/** Some columns of some rows of a block. */
export async function readPages(
  scratch: Scratch,
  source: ColumnarSource,
  span: PagedSpan,
  { columns, rows: wantedRows, held }: Wanted,
): Promise<Batch> {
  const { file, table, fileTable, placeOf, slices } = await openBlock(
    scratch,
    source,
    span,
    wantedRows,
  );
  const wanted = columns ?? sequence(table.fields.length);
  const places = wanted.map(placeOf);
  const stored = places.filter((place) => place >= 0);
  const parts: Batch[] = [];
  for (const { slice, rows, count } of slices) {
    const found = await readGroup(scratch, file, fileTable, slice, stored, { rows, held });
    const batch = unreadBatch(table.fields, count);
    for (const [at, column] of wanted.entries()) {
      const field = table.fields[column];
      batch.fields[column] = field;
      const [place, { keys }] = [places[at], span.paged];
      const part = { name: file.name, table: fileTable, place, data: found.get(place), keys };
      batch.columns[column] = conformColumn(part, table, column, count);
    }
    parts.push(batch);
  }
  return parts.length === 1 ? parts[0] : joinBatches(parts);
}

/** It serves the flat columns that the file stores in the table's own type. */
export async function mapPages(
  scratch: Scratch,
  source: ColumnarSource,
  span: PagedSpan,
  features: readonly MappedFeature[],
  { rows: wantedRows, held }: Omit<Wanted, 'columns'>,
): Promise<(Uint8Array | undefined)[]> {
  const { file, table, fileTable, placeOf, slices } = await openBlock(
    scratch,
    source,
    span,
    wantedRows,
  );
  const total = sum(slices.map(({ count }) => count));
  const served = features.map((feature) => {
    const place = source.columns[feature.column].element ? -1 : placeOf(feature.column);
    const [node, field] = [fileTable.nodes[place], fileTable.fields[place]];
    if (
      !node ||
      node.children.length > 0 ||
      node.repeats > 0 ||
      !isAlike(fileTable, place, table, feature.column)
    )
      return undefined;
    const type = DataType.isDictionary(field.type) ? field.type.dictionary : field.type;
    return { feature, node, type, out: new Uint8Array(total) };
  });
  let first = 0;
  for (const {
    slice: { from, to, chunks },
    rows,
    count,
  } of slices) {
    const choice = { from, to, rows };
    const requests = served
      .filter((each) => each !== undefined)
      .map(({ feature, node, type, out }): ChunkRequest => {
        const chunk = chunks[node.leaf];
        try {
          return {
            chunk,
            name: node.name,
            reader: new MappingReader(
              node,
              chunk,
              choice,
              type,
              feature,
              out.subarray(first, first + count),
            ),
          };
        } catch (error) {
          throw unreadable(file.name, 'Parquet', error, node.name);
        }
      });
    await feedChunks(scratch, file, requests, choice, held);
    first += count;
  }
  return served.map((each) => each?.out);
}
