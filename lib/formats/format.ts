import type { Data, Field } from 'apache-arrow';
import type { Span } from '../store/store.js';
import type { ClassCount } from '../table/classes.js';
import type { ColumnProfile } from '../table/profile.js';
import type { DeclaredColumn, Feature, Schema } from '../table/schema.js';
import type { Dialect } from './text/dialect.js';

interface CommonSource {
  /** The input as the user named it, for messages. */
  name: string;
  columns: DeclaredColumn[];
  /** The label's position, where the format declares one. */
  label?: number;
  /** How many columns at the end look like nothing but trailing delimiters. */
  padding?: number;
  notes: string[];
}

export type FormatName = 'csv' | 'arff' | 'keel' | 'libsvm' | 'jsonl' | 'parquet' | 'arrow';

export interface TextSource extends CommonSource {
  format: Exclude<FormatName, ColumnarSource['format']>;
  dialect: Dialect;
  /** ARFF whose rows are in braces. */
  sparse?: boolean;
  /** The file's encoding, where its blocks are a copy in UTF-8. */
  convertedFrom?: string;
  /** The blocks are not UTF-8, and are taken for Windows-1252. */
  legacy?: boolean;
  /** Everything before the first row, and how many lines that is. */
  preamble: Span;
  preambleLines: number;
}

/** What the top of a text file shows. */
export type TextLayout = Omit<TextSource, 'name' | 'preamble' | 'preambleLines'> & {
  bodyStart: number;
};

/** Its blocks are Arrow IPC streams. */
export interface ColumnarSource extends CommonSource {
  format: 'parquet' | 'arrow';
  /** Parquet's number for the input's compression. */
  codec?: number;
}

/** What is known of a table before its rows are read. Plain JSON, so that any task can use it. */
export type Source = TextSource | ColumnarSource;

/** What the user has said about how a file is spelled. */
export interface ReadOptions {
  label?: string;
  delimiter?: string;
  header?: boolean;
  decimal?: '.' | ',';
  encoding?: string;
  format?: FormatName | 'tsv';
}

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

/** Synthetic rows to make: each lies `gap` of the way from one donor row to another. */
export interface Recipes {
  parent: Int32Array;
  neighbor: Int32Array;
  gap: Float64Array;
}

export interface Provenance {
  source: Float64Array;
  /** These two are absent for real rows. */
  neighbor?: Float64Array;
  gap?: Float64Array;
}

export const PROVENANCE_COLUMNS = ['_source_row', '_neighbor_row', '_gap'] as const;

/** A column to put after a table's own. NaN is an empty cell, and text is a position in `names`. */
export type AddedColumn = { name: string } & (
  | { type: 'integer' | 'real'; values: Float64Array }
  | { type: 'text'; values: Uint16Array; names: readonly (string | null)[] }
);

export function addedValue(column: AddedColumn, row: number): string | number | null {
  const value = column.values[row];
  if (column.type === 'text') return column.names[value];
  return Number.isNaN(value) ? null : value;
}

export function provenanceColumns(
  { source, neighbor, gap }: Provenance = { source: new Float64Array(0) },
): AddedColumn[] {
  const none = source.map(() => Number.NaN);
  return [source, neighbor ?? none, gap ?? none].map((values, at) => ({
    name: PROVENANCE_COLUMNS[at],
    type: at < 2 ? 'integer' : 'real',
    values,
  }));
}

/**
 * All that the stages know of a format. A block is some whole rows in the format's own bytes, and
 * a list of rows is always in rising order.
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
  blend(donors: Uint8Array, recipes: Recipes, schema: Schema): Uint8Array;
  /** The name behind each of a column's category codes. */
  categories(block: Uint8Array, column: number): Map<number, string>;
  /** The rows as typed columns, for writing in another format. */
  toBatch(block: Uint8Array, schema: Schema): Batch;
  withColumns(block: Uint8Array, columns: readonly AddedColumn[]): Uint8Array;
}

export interface Collector {
  /** Copies the rows. A block that is given again, to any collector, is not parsed again. */
  add(block: Uint8Array, rows: Int32Array): void;
  finish(): Uint8Array;
}

/** Some rows of an Arrow table, each column in one piece that starts at offset 0. */
export interface Batch {
  fields: Field[];
  metadata: Map<string, string>;
  columns: Data[];
  rows: number;
}
