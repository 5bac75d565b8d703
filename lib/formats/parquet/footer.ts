// Cuts Parquet files apart and joins them by editing their footers, so that each task handles a few
// row groups alone. The numbers are field ids in
// https://github.com/apache/parquet-format/blob/master/src/main/thrift/parquet.thrift

import { EvenkeelError } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import { asBuffer } from '../../store/arrays.js';
import type { Read, Span } from '../../store/store.js';
import {
  numberIn,
  readStruct,
  type Struct,
  setNumber,
  setStructs,
  structsIn,
  writeStruct,
} from './thrift.js';

export const PARQUET_MAGIC = Buffer.from('PAR1');

const FILE = { rows: 3, groups: 4 };
const GROUP = { chunks: 1, uncompressedBytes: 2, rows: 3, offset: 5, ordinal: 7 };
const CHUNK = { offset: 2, metadata: 3, pageIndexes: [4, 5, 6, 7] };
const COLUMN = {
  codec: 4,
  bytes: 7,
  dataPage: 9,
  indexPage: 10,
  dictionaryPage: 11,
  bloomFilter: [14, 15],
};

export interface RowGroup {
  start: number;
  end: number;
  rows: number;
  /** Roughly, once decoded. */
  bytes: number;
  /** Parquet's number for its first column's compression. */
  codec: number;
}

export function damaged(name: string, cause?: unknown): EvenkeelError {
  return new EvenkeelError(
    'MALFORMED_INPUT',
    `${name} is a cut-off or damaged Parquet file. Copy or export it again.`,
    { cause },
  );
}

/** The footer's bytes, without its length and the magic word. */
export async function readFooter(name: string, file: Span, read: Read): Promise<Uint8Array> {
  const tail = asBuffer(await read({ ...file, start: Math.max(0, file.end - 8) }));
  const start =
    file.end < 12 || !tail.subarray(4).equals(PARQUET_MAGIC)
      ? 0
      : file.end - 8 - tail.readUInt32LE();
  if (start < PARQUET_MAGIC.length) throw damaged(name);
  return read({ ...file, start, end: file.end - 8 });
}

export function rowGroupsOf(name: string, footer: Uint8Array, fileBytes: number): RowGroup[] {
  try {
    const file = readStruct(footer);
    const groups = structsIn(file, FILE.groups).map(describe);
    const inside = groups.every(
      ({ start, end, rows }) =>
        rows === 0 ||
        (rows > 0 && start >= PARQUET_MAGIC.length && start < end && end <= fileBytes),
    );
    if (inside && sum(groups.map(({ rows }) => rows)) === numberIn(file, FILE.rows)) return groups;
  } catch (error) {
    throw damaged(name, error);
  }
  throw damaged(name);
}

function describe(group: Struct): RowGroup {
  const columns = structsIn(group, GROUP.chunks).map(
    (chunk) => chunk.get(CHUNK.metadata)?.value as Struct,
  );
  // Some writers give 0 for a dictionary page that is not there.
  const starts = columns.map((column) =>
    Math.min(
      numberIn(column, COLUMN.dictionaryPage) || Infinity,
      numberIn(column, COLUMN.dataPage),
    ),
  );
  const rows = numberIn(group, GROUP.rows);
  return {
    start: Math.min(...starts),
    end: Math.max(...columns.map((column, at) => starts[at] + numberIn(column, COLUMN.bytes))),
    rows,
    bytes: Math.max(numberIn(group, GROUP.uncompressedBytes), 8 * rows * columns.length),
    codec: numberIn(columns[0], COLUMN.codec),
  };
}

/** Moves a row group's offsets, and forgets the indexes that lie outside it. */
function move(group: Struct, by: number): Struct {
  const shift = (struct: Struct, id: number): void => {
    if (numberIn(struct, id) > 0) setNumber(struct, id, Math.max(0, numberIn(struct, id) + by));
  };
  shift(group, GROUP.offset);
  group.delete(GROUP.ordinal);
  for (const chunk of structsIn(group, GROUP.chunks)) {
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
  const file = new Map(template);
  setStructs(file, FILE.groups, groups);
  setNumber(file, FILE.rows, sum(groups.map((group) => numberIn(group, GROUP.rows))));
  const footer = writeStruct(file);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(footer.length);
  return Buffer.concat([footer, length, PARQUET_MAGIC]);
}

/** For each run [from, to) of row groups that starts at `start`, the end of a file that holds it alone. */
export function tailsOfRuns(
  footer: Uint8Array,
  runs: readonly { from: number; to: number; start: number }[],
): Uint8Array[] {
  const file = readStruct(footer);
  const groups = structsIn(file, FILE.groups);
  return runs.map(({ from, to, start }) =>
    tailOf(
      file,
      groups.slice(from, to).map((group) => move(group, PARQUET_MAGIC.length - start)),
    ),
  );
}

/** A whole file's row groups, and its footer. */
export function takeApart(file: Uint8Array): { body: Uint8Array; footer: Uint8Array } {
  const footerStart = file.length - 8 - asBuffer(file).readUInt32LE(file.length - 8);
  const footer = file.subarray(footerStart, file.length - 8);
  const end = Math.max(
    PARQUET_MAGIC.length,
    ...rowGroupsOf('The output', footer, footerStart).map((group) => group.end),
  );
  return { body: file.subarray(PARQUET_MAGIC.length, end), footer };
}

/** The end of a file that holds the bodies of several files of one schema, in order. */
export function tailOfJoined(parts: readonly { footer: Uint8Array; bytes: number }[]): Uint8Array {
  let offset = 0;
  const groups = parts.flatMap(({ footer, bytes }) => {
    offset += bytes;
    return structsIn(readStruct(footer), FILE.groups).map((group) => move(group, offset - bytes));
  });
  return tailOf(readStruct(parts[0].footer), groups);
}
