// Cuts Parquet files apart and joins them by editing their footers, so that each task handles a few
// row groups alone.

import { sum } from '../../../math/statistics.js';
import { asBuffer } from '../../../store/arrays.js';
import type { Read, Span } from '../../../store/store.js';
import { UnsupportedFeature, unreadable } from '../../faults.js';
import { CHUNK, COLUMN, FILE, ROW_GROUP } from '../spec.js';
import {
  bytesIn,
  numberIn,
  readStruct,
  type Struct,
  setNumber,
  setStructs,
  structIn,
  structsIn,
  writeStruct,
} from './thrift.js';

export const PARQUET_MAGIC = Buffer.from('PAR1');

/** The footer's bytes, without its length and the magic word. */
export async function readFooter(name: string, file: Span, read: Read): Promise<Uint8Array> {
  const tail = asBuffer(await read({ ...file, start: Math.max(0, file.end - 8) }));
  const start =
    file.end < 12 || !tail.subarray(4).equals(PARQUET_MAGIC)
      ? 0
      : file.end - 8 - tail.readUInt32LE();
  if (start < PARQUET_MAGIC.length) throw unreadable(name, 'Parquet');
  return read({ ...file, start, end: file.end - 8 });
}

/** Where a column's pages lie in a row group. */
export interface ColumnChunk {
  start: number;
  end: number;
  /** Where the pages after its dictionary start. */
  dataStart: number;
  codec: number;
  /** Its entries: a row has one, or one for each item of a list. */
  values: number;
  /** Of its pages, once decompressed. */
  bytes: number;
}

export interface RowGroup {
  start: number;
  end: number;
  rows: number;
  chunks: ColumnChunk[];
  struct: Struct;
}

/** The groups that have rows. It throws where the footer contradicts itself or the file's size. */
export function rowGroupsOf(file: Struct, fileBytes: number): RowGroup[] {
  if (file.has(FILE.encryption)) throw new UnsupportedFeature('encryption');
  const groups = structsIn(file, FILE.groups)
    .filter((group) => numberIn(group, ROW_GROUP.rows) !== 0)
    .map(describe);
  const inside = groups.every(
    ({ rows, chunks }) =>
      rows > 0 &&
      rows < 2 ** 31 &&
      chunks.every(
        ({ start, end, values }) =>
          start >= PARQUET_MAGIC.length && start < end && end <= fileBytes && values >= rows,
      ),
  );
  // Some early writers left the file's count at 0.
  if (inside && [0, sum(groups.map(({ rows }) => rows))].includes(numberIn(file, FILE.rows)))
    return groups;
  throw new RangeError('The row groups do not fit the file');
}

function describe(struct: Struct): RowGroup {
  const chunks = structsIn(struct, ROW_GROUP.chunks).map((chunk): ColumnChunk => {
    if (bytesIn(chunk, CHUNK.path)?.length) throw new UnsupportedFeature('columns in other files');
    const column = structIn(chunk, CHUNK.metadata) as Struct;
    // Some writers give 0 for a dictionary page that is not there.
    const start = Math.min(
      numberIn(column, COLUMN.dictionaryPage) || Infinity,
      numberIn(column, COLUMN.dataPage) || Infinity,
    );
    const [codec, values, bytes] = [COLUMN.codec, COLUMN.values, COLUMN.uncompressedBytes].map(
      (id) => numberIn(column, id),
    );
    const dataStart = Math.max(start, numberIn(column, COLUMN.dataPage));
    return { start, end: start + numberIn(column, COLUMN.bytes), dataStart, codec, values, bytes };
  });
  const [start, end] = [
    Math.min(...chunks.map((chunk) => chunk.start)),
    Math.max(...chunks.map((chunk) => chunk.end)),
  ];
  return { start, end, rows: numberIn(struct, ROW_GROUP.rows), chunks, struct };
}

/** A footer with the template's schema and these row groups. */
export function footerOf(template: Struct, groups: Struct[]): Uint8Array {
  const file = new Map(template);
  setStructs(file, FILE.groups, groups);
  setNumber(file, FILE.rows, sum(groups.map((group) => numberIn(group, ROW_GROUP.rows))));
  return writeStruct(file);
}

/** Moves a row group's offsets, and forgets the indexes that lie outside it. */
export function moveGroup(group: Struct, by: number): Struct {
  const shift = (struct: Struct, id: number): void => {
    if (numberIn(struct, id) > 0) setNumber(struct, id, Math.max(0, numberIn(struct, id) + by));
  };
  shift(group, ROW_GROUP.offset);
  group.delete(ROW_GROUP.ordinal);
  for (const chunk of structsIn(group, ROW_GROUP.chunks)) {
    const column = chunk.get(CHUNK.metadata)?.value as Struct;
    shift(chunk, CHUNK.offset);
    for (const id of [COLUMN.dataPage, COLUMN.indexPage, COLUMN.dictionaryPage]) shift(column, id);
    for (const id of CHUNK.pageIndexes) chunk.delete(id);
    for (const id of COLUMN.bloomFilter) column.delete(id);
  }
  return group;
}

/** The end of a file that has the template's schema and these row groups. */
function tailOf(template: Struct, groups: Struct[]): Uint8Array {
  const footer = footerOf(template, groups);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(footer.length);
  return Buffer.concat([footer, length, PARQUET_MAGIC]);
}

/** The end of a file that holds the bodies of several files of one schema, in order. */
export function tailOfJoined(
  parts: readonly { footer: Uint8Array; bytes: number }[],
  template = readStruct(parts[0].footer),
): Uint8Array {
  let offset = 0;
  const groups = parts.flatMap(({ footer, bytes }) => {
    offset += bytes;
    return structsIn(readStruct(footer), FILE.groups).map((group) =>
      moveGroup(group, offset - bytes),
    );
  });
  return tailOf(template, groups);
}
