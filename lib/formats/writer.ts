import type { Message } from '../messages.js';
import type { SampleDescription } from '../table/sample-description.js';
import type { Schema } from '../table/schema.js';
import type { AddedColumn } from './added-columns.js';
import type { BlockData, Codec } from './codec.js';
import type { Source } from './source.js';

/** What a writer is told of the whole table. */
export interface OutputLayout {
  source: Source;
  schema: Schema;
  /** Reads the blocks that the writer is given. */
  codec: Codec;
  /** The output's, without the dot. */
  extension: string;
  /** For a format that holds whole dictionaries: a block of one row that has them all. */
  dictionaries?: Uint8Array;
  /** The columns after the table's own, without their values. */
  added: AddedColumn[];
  /** Where --columns places added columns: the names of all that are written, in order. */
  order?: string[];
  /** Whether each row's weight is put after it, so that the table's `_weight` needs no column. */
  weightsAttached?: boolean;
  /** For a sample, in a format that has metadata. */
  description?: SampleDescription;
  /** Every category, by column, of the columns that the writer asked for. Null where there are too many. */
  vocabulary: Record<number, string[] | null>;
}

/** A block of the input's format, and the added columns' values for its rows. */
export interface OutputRows {
  block: BlockData;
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
  warnings?: Message[];
  encode(rows: OutputRows[]): EncodedRows | Promise<EncodedRows>;
  /** What stands before and after the pieces. `preamble` is what stood before the input's rows. */
  frame(
    pieces: { bytes: number; metadata: Uint8Array }[],
    preamble: Uint8Array,
  ): { head: Uint8Array; tail?: Uint8Array };
}

/** The positions of the columns that are written, among the table's and the added. */
export function writtenColumns(
  names: readonly string[],
  { order }: Pick<OutputLayout, 'order'>,
): number[] {
  return order?.map((name) => names.indexOf(name)) ?? [...names.keys()];
}
