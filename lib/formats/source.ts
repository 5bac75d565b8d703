import type { Message } from '../messages.js';
import type { Span } from '../store/store.js';
import type { DeclaredColumn } from '../table/schema.js';
import type { Dialect } from './text/dialect.js';

/** What --where has left out. */
export interface LeftOut {
  /** Of the files that were opened. */
  rows: number;
  /** Those that their partitions ruled out. They were not opened, so their rows are not counted. */
  files: number;
}

interface CommonSource {
  /** The input as the user named it, for messages. */
  name: string;
  format: string;
  columns: DeclaredColumn[];
  /** The label's position, where the format declares one. */
  label?: number;
  /** Whether that is a number, however it is spelled. */
  numericLabel?: boolean;
  /** How many columns at the end look like nothing but trailing delimiters. */
  padding?: number;
  /** Further values that stand for a missing cell. */
  missing?: string[];
  leftOut?: LeftOut;
  notes: Message[];
}

export interface TextSource extends CommonSource {
  kind: 'text';
  dialect: Dialect;
  /** Rows leave out most cells, and so grow when they are made dense. */
  sparse?: boolean;
  /** Present where the features stay sparse, as one column: the mean of a row's cells that are not 0. */
  nonZeros?: number;
  /** Their dense columns, where the output's format needs those. */
  denseColumns?: DeclaredColumn[];
  /** The file's encoding, where its blocks are a copy in UTF-8. */
  convertedFrom?: string;
  /** LIBSVM: its rows belong to queries, by a qid. */
  hasQueries?: boolean;
  /** The blocks are a sheet's rows as JSON Lines. */
  workbook?: boolean;
  /** How many records below the header describe the columns. They end the preamble. */
  descriptions?: number;
  /** Everything before the first row, and how many lines that is. */
  preamble: Span;
  preambleLines: number;
}

/** What the top of a text file shows. */
export type TextLayout = Omit<TextSource, 'kind' | 'name' | 'preamble' | 'preambleLines'> & {
  bodyStart: number;
};

/** Its blocks are Arrow IPC streams, or are read in place. */
export interface ColumnarSource extends CommonSource {
  kind: 'columnar';
  /** Parquet's number for the input's compression. */
  compression?: number;
  /** For a format that is read in place: its own account of the columns. */
  layout?: string;
  /** A `SampleDescription` as JSON, where the table is a sample that has one. */
  description?: string;
}

/** What is known of a table before its rows are read. Plain JSON, so that any task can use it. */
export type Source = TextSource | ColumnarSource;
