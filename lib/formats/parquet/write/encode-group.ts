import { DataType, type Vector } from 'apache-arrow';
import { type Range, splitRange } from '../../../math/ranges.js';
import { counting } from '../../../math/sequences.js';
import { sum } from '../../../math/statistics.js';
import type { Batch } from '../../columnar/batch.js';
import { bitsOf } from '../../columnar/compute/bits.js';
import { concatData } from '../../columnar/compute/concat.js';
import type { Compressor } from '../compression.js';
import { type LeafEntries, shredColumn } from '../convert/levels.js';
import { PARQUET_MAGIC } from '../metadata/footer.js';
import { physicalOf, type SchemaNode } from '../metadata/schema.js';
import { statisticsOf } from '../metadata/statistics.js';
import {
  type Field,
  i32,
  i64,
  listOf,
  nested,
  type Struct,
  structOf,
  TYPE,
  writeStruct,
} from '../metadata/thrift.js';
import { countOf, isFull } from '../page.js';
import { pickValues } from '../pick-values.js';
import { bitsFor, encodeRun, encodeRuns } from '../rle.js';
import {
  CHUNK,
  COLUMN,
  DATA_PAGE,
  ENCODING,
  PAGE,
  PAGE_TYPE,
  PHYSICAL,
  ROW_GROUP,
} from '../spec.js';
import { toValues } from '../stored-types.js';
import { toPlainTexts } from '../texts.js';
import type { Values } from '../values.js';
import { dictionaryOf, smallerDictionaryOf } from './dictionary.js';

const PAGE_BYTES = 2 ** 20;

/** A row group's bytes and its metadata, as if it began a file. With `thorough`, a dictionary is tried even where a column's first values hardly repeat. */
export function encodeGroup(
  nodes: readonly SchemaNode[],
  { columns, rows }: Batch,
  compressor: Compressor,
  { thorough = false } = {},
): { body: Uint8Array; group: Struct } {
  let offset = PARQUET_MAGIC.length;
  const chunks = nodes.flatMap((node, at) =>
    shredColumn(node, columns[at]).map((entries) => {
      const encoded = encodeChunk(entries, compressor, offset, thorough);
      offset += sum(encoded.pages.map(({ length }) => length));
      return encoded;
    }),
  );
  const group = structOf({
    [ROW_GROUP.chunks]: listOf(
      TYPE.struct,
      chunks.map(({ chunk }) => chunk),
    ),
    [ROW_GROUP.uncompressedBytes]: i64(sum(chunks.map(({ bytes }) => bytes))),
    [ROW_GROUP.rows]: i64(rows),
    [ROW_GROUP.offset]: i64(PARQUET_MAGIC.length),
  });
  return { body: Buffer.concat(chunks.flatMap(({ pages }) => pages)), group };
}

/** A leaf's pages, and its metadata for a chunk that starts at `offset` in the file. */
function encodeChunk(
  entries: LeafEntries,
  { codec, compress }: Compressor,
  offset: number,
  thorough: boolean,
): { pages: Uint8Array[]; chunk: Struct; bytes: number } {
  const { leaf, path, definitions, repetitions } = entries;
  const { values, indexes, used } = storedValues(entries, thorough);
  const pages: Uint8Array[] = [];
  let bytes = 0;
  const addPage = (type: number, id: number, header: Field, body: Uint8Array): void => {
    const packed = compress(body);
    const head = writeStruct(
      structOf({
        [PAGE.type]: i32(type),
        [PAGE.uncompressedBytes]: i32(body.length),
        [PAGE.bytes]: i32(packed.length),
        [id]: header,
      }),
    );
    pages.push(head, packed);
    bytes += head.length + body.length;
  };
  const storedBytes = (): number => sum(pages.map(({ length }) => length));

  if (indexes)
    addPage(
      PAGE_TYPE.dictionary,
      PAGE.dictionary,
      nested({ 1: i32(values.count), 2: i32(ENCODING.plain) }),
      plain(values, leaf, { from: 0, to: values.count }),
    );
  const dataPage = offset + storedBytes();
  const encoding = indexes ? ENCODING.dictionary : ENCODING.plain;
  let written = 0;
  for (const { from, to } of pageRanges(
    entries,
    indexes ? 2 * indexes.length : values.bytes.length,
  )) {
    const defined = definitions.subarray(from, to);
    const range = {
      from: written,
      to: written + (entries.rows ? countOf(defined, leaf.definition) : defined.length),
    };
    written = range.to;
    const bits = Math.max(1, bitsFor(values.count - 1));
    const body = [
      ...(repetitions ? levels(repetitions.subarray(from, to), leaf.repeats) : []),
      ...(leaf.definition > 0 ? levels(defined, leaf.definition) : []),
      ...(indexes
        ? [Uint8Array.of(bits), encodeRuns(indexes.subarray(range.from, range.to), bits)]
        : [plain(values, leaf, range)]),
    ];
    const header = nested({
      [DATA_PAGE.values]: i32(to - from),
      [DATA_PAGE.encoding]: i32(encoding),
      [DATA_PAGE.definitionEncoding]: i32(ENCODING.rle),
      [DATA_PAGE.repetitionEncoding]: i32(ENCODING.rle),
    });
    addPage(PAGE_TYPE.data, PAGE.data, header, Buffer.concat(body));
  }

  const metadata = nested({
    [COLUMN.type]: i32(physicalOf(leaf)),
    [COLUMN.encodings]: listOf(
      TYPE.i32,
      [...new Set([ENCODING.plain, ENCODING.rle, encoding])].map(BigInt),
    ),
    [COLUMN.path]: listOf(
      TYPE.binary,
      path.map((name) => Buffer.from(name)),
    ),
    [COLUMN.codec]: i32(codec),
    [COLUMN.values]: i64(definitions.length),
    [COLUMN.uncompressedBytes]: i64(bytes),
    [COLUMN.bytes]: i64(storedBytes()),
    [COLUMN.dataPage]: i64(dataPage),
    [COLUMN.dictionaryPage]: indexes && i64(offset),
    [COLUMN.statistics]: statisticsOf(leaf, used ?? values, definitions.length - written, indexes),
  });
  return { pages, chunk: structOf({ [CHUNK.offset]: i64(0), [CHUNK.metadata]: metadata }), bytes };
}

/** The values that are present; or a dictionary of them, their indexes in it, and its `used` entries if it may have others. */
function storedValues(
  { leaf, data, rows }: LeafEntries,
  thorough: boolean,
): { values: Values; indexes?: Int32Array; used?: Values } {
  const present = rows && withoutNulls(rows);
  if (DataType.isDictionary(data.type)) {
    const values = toValues(
      concatData(data.type.dictionary, (data.dictionary as Vector).data),
      leaf,
    );
    const indexes: Int32Array =
      present?.map((row) => data.values[row]) ?? data.values.subarray(0, data.length);
    if (values.count === 0 || values.count >= 2 ** 24)
      return { values: pickValues(values, indexes) };
    // The reader adds the values of plain pages to a dictionary, and other readers expect no repeats in it.
    const distinct = dictionaryOf(values);
    const isUsed = new Uint8Array(values.count);
    for (let at = 0; at < indexes.length; at++) isUsed[indexes[at]] = 1;
    return {
      values: distinct.values,
      indexes: indexes.map((index) => distinct.indexes[index]),
      used: pickValues(
        values,
        counting(values.count).filter((at) => isUsed[at]),
      ),
    };
  }
  const values = present ? pickValues(toValues(data, leaf), present) : toValues(data, leaf);
  if (values.count === 0 || physicalOf(leaf) === PHYSICAL.boolean) return { values };
  // Floats seldom repeat, and a thorough search of them would be much of the time.
  return smallerDictionaryOf(values, thorough && !DataType.isFloat(data.type)) ?? { values };
}

/** A typed array's own filter is several times as slow. */
function withoutNulls(rows: Int32Array): Int32Array {
  const present = new Int32Array(rows.length + 1);
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    present[count] = rows[at];
    count += 1 + (rows[at] >> 31);
  }
  return present.subarray(0, count);
}

/** Ranges of entries that each begin a row. */
function pageRanges({ definitions: { length }, repetitions }: LeafEntries, bytes: number): Range[] {
  const rowStart = (at: number): number =>
    repetitions ? (repetitions.indexOf(0, at) + 1 || length + 1) - 1 : at;
  return splitRange(length, (length * PAGE_BYTES) / (bytes || 1))
    .map(({ from, to }) => ({ from: rowStart(from), to: rowStart(to) }))
    .filter(({ from, to }) => from < to);
}

function levels(entries: Uint8Array, greatest: number): Uint8Array[] {
  const encoded = isFull(entries, greatest)
    ? encodeRun(entries.length, greatest)
    : encodeRuns(entries, bitsFor(greatest));
  return [new Uint8Array(Int32Array.of(encoded.length).buffer), encoded];
}

function plain(values: Values, leaf: SchemaNode, { from, to }: Range): Uint8Array {
  const { width, bytes } = values;
  if (physicalOf(leaf) === PHYSICAL.boolean)
    return bitsOf(to - from, (at) => bytes[from + at] !== 0).subarray(
      0,
      Math.ceil((to - from) / 8),
    );
  return width > 0 ? bytes.subarray(from * width, to * width) : toPlainTexts(values, { from, to });
}
