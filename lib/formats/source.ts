import type { Span } from '../store/store.js';
import type { DeclaredColumn } from '../table/schema.js';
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
