import type { Schema } from '../table/schema.js';
import type { AddedColumn } from './added-columns.js';
import type { FormatName, Source } from './source.js';

/** The form of an output. `own` is the input's own text format, whose real rows pass through byte for byte. */
export interface OutputFormat {
  format: Exclude<FormatName, 'csv'> | 'own' | 'csv' | 'tsv' | 'arrow-stream';
  gzip: boolean;
}

/** What a writer is told of the whole table. */
export interface OutputLayout {
  source: Source;
  schema: Schema;
  /** The columns after the table's own, without their values. */
  added: AddedColumn[];
  /** Every category, by column, of the columns that the writer asked for. Null where there are too many. */
  vocabulary: Record<number, string[] | null>;
}

/** A block of the input's format, and the added columns' values for its rows. */
export interface OutputRows {
  block: Uint8Array;
  added: AddedColumn[];
}

/** Some rows in the output's format, and what the file's frame must know of them. */
export interface EncodedRows {
  body: Uint8Array;
  metadata?: Uint8Array;
}

/** Writes a file in independent pieces. */
export interface Writer {
  /** The columns whose categories it must know beforehand. */
  categoryColumns?: number[];
  /** What the format cannot hold as it is. */
  warnings?: string[];
  encode(rows: OutputRows[]): EncodedRows | Promise<EncodedRows>;
  /** What stands before and after the pieces. */
  frame(pieces: { bytes: number; metadata: Uint8Array }[]): { head: Uint8Array; tail?: Uint8Array };
}
