import { type Data, DataType, Utf8 } from 'apache-arrow';
import type { BlockSpan, MappedFeature, PagedSpan, Wanted } from '../../formats/blocks.js';
import { decodedBytesOf } from '../../formats/blocks.js';
import type { BlockData, CellType, Codec } from '../../formats/codec.js';
import { decodeBatch, storedBlock } from '../../formats/columnar/batch.js';
import { codesOfValues } from '../../formats/columnar/compute/constant.js';
import { formatColumn } from '../../formats/columnar/compute/format-column.js';
import type { ColumnarFormat, PageReader } from '../../formats/format.js';
import { isEntropyCoded } from '../../formats/parquet/compression.js';
import { codecFor, formatNamed } from '../../formats/registry.js';
import type { ColumnarSource, Source } from '../../formats/source.js';
import { codesOfCells } from '../../formats/text/value-codes.js';
import { rowsLabelled } from '../../kernels/label-kernel.js';
import { columnOf } from '../../math/matrix.js';
import { splitRange } from '../../math/ranges.js';
import { counting } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { isS3 } from '../../store/s3-location.js';
import type { Scratch } from '../../store/scratch.js';
import type { Span } from '../../store/store.js';
import { spanBytes } from '../../store/store.js';
import { REMOVED } from '../../table/classes.js';
import { namesByCode } from '../../table/label-codes.js';
import type { Schema } from '../../table/schema.js';
import type { ReadFeature } from './features.js';
import { columnsOfFeatures, readFeatures } from './features.js';
import type { Block } from './table.js';
import { remainingRows } from './table.js';

/** For a dry run. */
const PAGES = {
  decodedBytesPerSecond: 800e6,
  /** Snappy and LZ4 only copy, where the others also decode an entropy code. */
  storedBytesPerSecond: { copied: 2e9, entropyCoded: 320e6 },
  skippedBytesPerSecond: 4e9,
  mappedCellsPerSecond: 150e6,
  bytesPerRange: 6e6,
};

/** Only INT96 columns are converted by what a schema says. */
const NO_SCHEMA: Schema = { columns: [], label: -1 };

/**
 * The one way to read a table's rows. A stage asks for some columns of some rows of a block, and
 * only this class knows whether that means text, Arrow or a file's pages. It may give more columns.
 */
export class BlockReader {
  readonly codec: Codec;

  private readonly held?: Map<number, Uint8Array>;

  /** With `holds`, it serves one block, and fetches nothing of that from S3 twice, unless it is streamed. */
  constructor(
    private readonly scratch: Scratch,
    private readonly source: Source,
    { holds = false } = {},
  ) {
    this.held = holds ? new Map() : undefined;
    this.codec = codecFor(source);
  }

  async read(span: BlockSpan, { columns, rows }: Wanted = {}): Promise<BlockData> {
    const { scratch, source } = this;
    if (!span.paged) return this.pick(await this.bytesOf(span), rows);
    const stored = new Set(columns?.map((column) => source.columns[column].element?.of ?? column));
    return (pagesOf(source) as PageReader).read(
      scratch,
      source as ColumnarSource,
      span as PagedSpan,
      {
        columns: columns && [...stored].sort((a, b) => a - b),
        rows,
        held: this.heldOf(span),
      },
    );
  }

  /** Quicker than `read`, but the rows are valid only while `use` runs. */
  async borrow<T>(span: BlockSpan, wanted: Wanted, use: (block: BlockData) => T): Promise<T> {
    if (span.paged || (this.held && isS3(span.location))) return use(await this.read(span, wanted));
    return this.scratch.withBytes(span, (bytes) => use(this.pick(bytes, wanted.rows)));
  }

  /** A row-major matrix of numbers and category codes. */
  features(
    span: BlockSpan,
    features: readonly ReadFeature[],
    rows?: Int32Array,
  ): Promise<Float64Array> {
    return this.borrow(span, { columns: columnsOfFeatures(features), rows }, (block) =>
      readFeatures(this.codec, block, features),
    );
  }

  /** For each feature, the bytes that its cells map to. It holds no matrix of a large block. */
  async mapped(
    span: BlockSpan,
    features: readonly MappedFeature[],
    rows?: Int32Array,
  ): Promise<Uint8Array[]> {
    const { scratch, source, codec } = this;
    const mapBlock = span.paged ? undefined : codec.mapped?.bind(codec);
    if (mapBlock) return this.borrow(span, { rows }, (block) => mapBlock(block, features));
    const columns: (Uint8Array | undefined)[] =
      span.paged && !source.missing
        ? await (pagesOf(source) as PageReader).map(
            scratch,
            source as ColumnarSource,
            span as PagedSpan,
            features,
            { rows, held: this.heldOf(span) },
          )
        : features.map(() => undefined);
    const rest = [...features.keys()].filter((axis) => !columns[axis]);
    // A block that is read by column can be large, unless it holds vectors.
    const atOnce = span.paged && !source.columns.some(({ element }) => element) ? 1 : rest.length;
    for (const { from, to } of splitRange(rest.length, atOnce)) {
      const axes = rest.slice(from, to);
      const values = await this.features(
        span,
        axes.map((axis) => features[axis]),
        rows,
      );
      for (const [at, axis] of axes.entries())
        columns[axis] = features[axis].map(columnOf(values, axes.length, at));
    }
    return columns as Uint8Array[];
  }

  /**
   * The rows that are not REMOVED, with all else that the block holds, such as comments. `change`
   * may first rewrite a synthetic block.
   */
  async remaining(
    { span, removed, unterminated, setAside }: Block,
    labels: Uint16Array,
    change = (block: BlockData): BlockData => block,
  ): Promise<BlockData> {
    if (setAside) {
      const [{ row: rows }, data] = await Promise.all([
        this.scratch.getArrays<{ row: Int32Array }>(setAside.rowsKey),
        this.scratch.store.get(setAside.span),
      ]);
      return this.codec.drop(
        data,
        counting(rows.length).filter((at) => labels[rows[at]] === REMOVED),
      );
    }
    if (removed === 0 && !unterminated) return change(await this.read(span));
    if (span.paged) return this.read(span, { rows: remainingRows(labels) });
    const rows = rowsLabelled(labels, REMOVED);
    const drop = (block: BlockData): BlockData => this.codec.drop(change(block), rows);
    // Dropping copies the rest, except for a columnar block's dictionaries.
    return this.source.kind === 'text' ? this.borrow(span, {}, drop) : drop(await this.read(span));
  }

  /** Stores the rows that are not REMOVED in `labels`, so that writing some of them need not read the block again. */
  async setAside(block: Block, labels: Uint16Array, key: string): Promise<Block['setAside']> {
    const row = remainingRows(labels);
    const data = await this.remaining({ ...block, removed: block.rows - row.length }, labels);
    const [span] = await Promise.all([
      this.scratch.putBytes(key, storedBlock(data)),
      this.scratch.putArrays(`${key}.rows`, { row }),
    ]);
    return { span, rowsKey: `${key}.rows` };
  }

  /** Rows that were read here, with the types that other formats know. */
  async forConversion(block: BlockData, schema: Schema): Promise<BlockData> {
    const source = this.source as ColumnarSource;
    return pagesOf(source)?.toLogical(source, decodeBatch(block), schema) ?? block;
  }

  /** By code, a column's values in some rows that were read here, as a CSV would have them. */
  spellings(block: BlockData, column: number, schema: Schema): Map<number, string> {
    const source = this.source as ColumnarSource;
    if (this.source.kind === 'text' || source.columns[column].element)
      return this.codec.categories(block, column);
    const batch = decodeBatch(block);
    const { columns, fields } = pagesOf(source)?.toLogical(source, batch, schema, column) ?? batch;
    const { at } = formatColumn(columns[column], fields[column]);
    const codes = this.codec.features(batch, [{ column, categorical: true }]);
    return namesByCode(codes, (row) => at(row) ?? '');
  }

  /** The reverse of the codec's `categories`. A value that the column cannot hold gets a code that no cell has. */
  async codesOfValues(
    span: BlockSpan,
    column: number,
    values: readonly string[],
  ): Promise<number[]> {
    const { source } = this;
    if (source.kind === 'text') return codesOfCells(values, source);
    if (source.columns[column].type === 'text') return codesOfValues(values, new Utf8());
    const { type } = decodeBatch(
      await this.read(span, { columns: [column], rows: Int32Array.of(0) }),
    ).columns[column];
    return codesOfValues(values, DataType.isDictionary(type) ? type.dictionary : type);
  }

  /** A column of rows that were read here, with its logical type. Text has none, and takes `storage`. INT96 stays as it is. */
  typed(block: BlockData, column: number, storage?: CellType): Data {
    const { source, codec } = this;
    if (source.kind === 'text')
      return (codec as Required<Codec>).typed(block, column, storage as CellType);
    const batch = decodeBatch(block);
    const stored = batch.columns[column];
    if (source.columns[column].type === 'nested' || DataType.isFixedSizeBinary(stored.type))
      return stored;
    return (pagesOf(source)?.toLogical(source, batch, NO_SCHEMA, column) ?? batch).columns[column];
  }

  /** A block of just these rows, which `key` stores. `block` is what was read of the span. */
  withRows(span: BlockSpan, block: BlockData, rows: Int32Array, key: string): Promise<BlockSpan> {
    const { scratch, source, codec } = this;
    return span.paged
      ? (pagesOf(source) as PageReader).withRows(scratch, key, span as PagedSpan, rows)
      : scratch.putBytes(key, storedBlock(codec.take(block, rows)));
  }

  /** How many of some columns to read at once, so as to hold about so many bytes. */
  columnsAtOnce(span: BlockSpan, columns: number, bytes: number): number {
    return span.paged ? Math.max(1, (columns * bytes) / decodedBytesOf(span)) : columns;
  }

  private heldOf({ paged }: BlockSpan): Wanted['held'] {
    return paged?.streamed ? undefined : this.held;
  }

  private async bytesOf(span: Span): Promise<Uint8Array> {
    const bytes = this.held?.get(span.start) ?? (await this.scratch.store.get(span));
    this.held?.set(span.start, bytes);
    return bytes;
  }

  private pick(bytes: Uint8Array, rows?: Int32Array): BlockData {
    return rows ? this.codec.take(bytes, rows) : bytes;
  }
}

function pagesOf({ format }: Source): PageReader | undefined {
  return (formatNamed(format) as ColumnarFormat).pages;
}

/** Beyond fetching it, for a block that is decoded each time that it is read. */
export function readSeconds(span: BlockSpan): number {
  return span.paged ? decodedBytesOf(span) / PAGES.decodedBytesPerSecond : 0;
}

/** The same where few of its rows are wanted, so that its pages are hardly more than decompressed. */
export function pickSeconds(source: Source, span: BlockSpan): number {
  const { compression } = source as ColumnarSource;
  const coding = isEntropyCoded(compression) ? 'entropyCoded' : 'copied';
  return span.paged
    ? spanBytes([span]) / PAGES.storedBytesPerSecond[coding] +
        decodedBytesOf(span) / PAGES.skippedBytesPerSecond
    : 0;
}

/** Undefined where mapping a block takes as long as parsing it. */
export function mapSeconds(source: Source, span: BlockSpan): number | undefined {
  return (
    span.paged &&
    pickSeconds(source, span) +
      (span.paged.rows * source.columns.length) / PAGES.mappedCellsPerSecond
  );
}

/** For some blocks and their labels. A row group's chunks are fetched in joined ranges, and a slice's one by one. */
export function requestsOf(
  { columns }: Source,
  blocks: readonly { span: BlockSpan }[],
): { reads: number; ranges: number } {
  const rangesOf = ({ paged, start, end }: BlockSpan): number => {
    if (!paged) return 0;
    const joined =
      paged.dictionaryBytes === undefined ? (end - start) / PAGES.bytesPerRange : Infinity;
    return Math.min(columns.length, Math.ceil(joined));
  };
  return { reads: 2 * blocks.length, ranges: sum(blocks.map(({ span }) => rangesOf(span))) };
}
