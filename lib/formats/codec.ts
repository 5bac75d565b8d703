import type { ClassCount } from '../table/classes.js';
import type { ColumnProfile } from '../table/profile.js';
import type { Feature, Schema } from '../table/schema.js';
import type { AddedColumn } from './added-columns.js';
import type { Batch } from './columnar/batch.js';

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
}

/**
 * All that the stages know of a format. A block is some whole rows in the format's own bytes, and
 * a list of rows is in rising order, except for `take`.
 */
export interface Codec {
  /** `label` is −1 where there is none. */
  scan(block: Uint8Array, label: number): BlockScan | { fault: BlockFault };
  /** A block of just these rows. */
  take(block: Uint8Array, rows: Int32Array): Uint8Array;
  /** The block without these rows, and with all else that it holds, such as comments. */
  drop(block: Uint8Array, rows: Int32Array): Uint8Array;
  concat(blocks: Uint8Array[]): Uint8Array;
  /** `take` and `concat` in one, for rows from many blocks. */
  collector(): Collector;
  /** A row-major matrix of numbers and category codes, with NaN where a cell is missing. */
  features(block: Uint8Array, features: readonly Feature[]): Float64Array;
  interpolateRows(
    sourceRows: Uint8Array,
    interpolations: Interpolations,
    schema: Schema,
  ): Uint8Array;
  /** The name behind each of a column's category codes. */
  categories(block: Uint8Array, column: number): Map<number, string>;
  /** The rows as typed columns, for writing in another format. */
  toBatch(block: Uint8Array, schema: Schema): Batch;
  withColumns(block: Uint8Array, columns: readonly AddedColumn[]): Uint8Array;
  /** The block with other cells in one column. They need no quotes, and null is a missing cell. */
  withCells(block: Uint8Array, column: number, cells: readonly (string | null)[]): Uint8Array;
}

export interface Collector {
  /** Copies the rows. A block that is given again, to any collector, is not parsed again. */
  add(block: Uint8Array, rows: Int32Array): void;
  finish(): Uint8Array;
}
