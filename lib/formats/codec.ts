import type { Data } from 'apache-arrow';
import type { ClassCount } from '../table/classes.js';
import type { Rows } from '../table/points.js';
import type { ColumnProfile } from '../table/profile.js';
import type { Column, Feature, Schema } from '../table/schema.js';
import type { AddedColumn } from './added-columns.js';
import type { MappedFeature } from './blocks.js';
import type { Batch } from './columnar/batch.js';

/** Rows in their format's own bytes. Columnar ones may be decoded already. */
export type BlockData = Uint8Array | Batch;

/** With `words`, only a blank cell is null, so that NA can be Namibia. */
export type CellType = Column['storage'] | 'words';

/** What is wrong in a block. `line` counts from 0 within it. */
export interface BlockFault {
  code: 'RAGGED_ROW' | 'UNCLOSED_QUOTE' | 'MALFORMED_INPUT' | 'LIMIT_EXCEEDED';
  line: number;
  message: string;
}

export interface BlockScan {
  lines: number;
  profiles: ColumnProfile[];
  /** Each row's position in `labels`, or UNLABELLED. */
  labelCodes: Uint16Array;
  /** Undefined where there are more than the limit on classes. */
  labels?: ClassCount[];
}

/** Synthetic rows to make: each lies `gap` of the way from a parent to a neighbour, both positions among the source rows. */
export interface Interpolations {
  parent: Int32Array;
  neighbor: Int32Array;
  gap: Float64Array;
  /** For the columns that take other gaps. At 0 or 1, a cell is a copy of that end's. */
  columnGaps?: Map<number, Float64Array>;
  /** For sparse rows: a cell that is 0 at one end is the nearer end's. */
  keepsZeros?: boolean;
}

/**
 * All that the stages know of a format. A block is some whole rows in the format's own bytes, and
 * a list of rows is in rising order, except for `take`.
 */
export interface Codec {
  /** `label` is −1 where there is none. With `only`, the other columns' profiles may be empty. */
  scan(
    block: BlockData,
    label: number,
    only?: readonly number[],
  ): BlockScan | { fault: BlockFault };
  /** A block of just these rows. */
  take(block: BlockData, rows: Int32Array): BlockData;
  /** The block without these rows, and with all else that it holds, such as comments. */
  drop(block: BlockData, rows: Int32Array): BlockData;
  concat(blocks: BlockData[]): BlockData;
  /** `take` and `concat` in one, for rows from many blocks. */
  collector(): Collector;
  /** A row-major matrix of numbers and category codes, with NaN where a cell is missing. */
  features(block: BlockData, features: readonly Feature[]): Float64Array;
  /** For each feature, the bytes that its cells map to. A codec has it where that beats mapping `features`. */
  mapped?(block: BlockData, features: readonly MappedFeature[]): Uint8Array[];
  /** In place of `features`, where those stay sparse. */
  sparseRows?(block: BlockData): Required<Rows>;
  /** The new rows, in memory that nothing else will use. */
  interpolateRows(
    sourceRows: BlockData,
    interpolations: Interpolations,
    schema: Schema,
  ): Uint8Array;
  /** The name behind each of a column's category codes. */
  categories(block: BlockData, column: number): Map<number, string>;
  /** The rows as typed columns, for writing in another format. */
  toBatch(block: BlockData, schema: Schema): Batch;
  /** One such column. Only text needs to be told its type. */
  typed?(block: BlockData, column: number, storage: CellType): Data;
  /** The block with just these columns, in this order. Their cells stay as they are written. */
  select(block: BlockData, columns: readonly number[]): BlockData;
  withColumns(block: BlockData, columns: readonly AddedColumn[]): BlockData;
  /** The block with other numbers in a column of real ones. */
  withNumbers(block: BlockData, column: number, values: Float64Array): BlockData;
  /** The block with other cells in one column. They hold no quotes, and null is a missing cell. */
  withCells(block: BlockData, column: number, cells: readonly (string | null)[]): BlockData;
}

export interface Collector {
  /** Copies the rows. A block that is given again, to any collector, is not parsed again. */
  add(block: BlockData, rows: Int32Array): void;
  finish(): Uint8Array;
}
