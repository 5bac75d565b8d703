import type { Planner } from '../engine/planner.js';
import type { Task } from '../engine/task.js';
import type { CheckedOptions, Options } from '../options/option.js';
import type { Scratch } from '../store/scratch.js';
import type { Read, Span } from '../store/store.js';
import type { DeclaredColumn, Schema } from '../table/schema.js';
import type { AddedColumn } from './added-columns.js';
import type { MappedFeature, PagedSpan, Wanted } from './blocks.js';
import type { Codec } from './codec.js';
import type { Batch } from './columnar/batch.js';
import type { Condition } from './filter/condition.js';
import type { InputPart, OpenedInput } from './input.js';
import type { LakeSchema } from './lakes/all.js';
import type { ColumnarSource, TextLayout, TextSource } from './source.js';
import type { OutputLayout, Writer } from './writer.js';

interface CommonFormat<Name extends string, Declared extends Options> {
  /** As --format takes it. */
  name: Name;
  /** Those that pick it for an output, without the dot. --help shows the first. */
  extensions: readonly string[];
  /** Options for reading it. Those of other formats are refused. */
  options: Declared;
  holds: {
    /** Whether it can take the columns that key=value folders stand for. */
    folderKeys: boolean;
    /** Whether a file has one dictionary for a column, which its writer must get beforehand. */
    wholeDictionaries?: boolean;
    /** Whether weights go into a file beside it, one on each line, in place of a column. */
    weightFile?: boolean;
    /** Whether its metadata can say how a sample was made. */
    description?: boolean;
    /** Whether the label comes first and the others follow by index, whatever order is asked for. */
    fixedOrder?: boolean;
  };
  writer(layout: OutputLayout): Writer;
}

/** A format with a row to a record of text. Its blocks are ranges of the file itself. */
export interface TextFormat<Name extends string = string, Declared extends Options = Options>
  extends CommonFormat<Name, Declared> {
  kind: 'text';
  /** Text that no format detects is read as CSV. */
  detect?(top: TextTop): boolean;
  /** Whether `open` needs more of the file than this, as for a very long header. */
  needsMore?(top: TextTop): boolean;
  open(top: TextTop, options: CheckedOptions<Declared> & { label?: string }): TextLayout;
  /** For a format that announces no columns, so that every line must be read for them. */
  columnFinder?(): ColumnFinder;
  codec(source: TextSource): Codec;
  /** The input's own beginning, with more columns declared in it. */
  extendPreamble?(
    preamble: Uint8Array,
    source: TextSource,
    added: readonly AddedColumn[],
  ): Uint8Array;
  /** The input's own beginning, with just these columns declared in it. */
  selectInPreamble?(
    preamble: Uint8Array,
    source: TextSource,
    columns: readonly number[],
  ): Uint8Array;
  /** Puts each row's weight where the format has a place for it, in place of a column. */
  attachWeights?(rows: Uint8Array, weights: Float64Array): Uint8Array;
  /** Whether an output can hold this input's rows byte for byte. By default, if it is of this format. */
  passesThrough?(source: TextSource): boolean;
}

/** A binary format. Its blocks are Arrow IPC, or else are read from the file's own `pages`. */
export interface ColumnarFormat<Name extends string = string, Declared extends Options = Options>
  extends CommonFormat<Name, Declared> {
  kind: 'columnar';
  /** From the file's first eight bytes. */
  detect(magic: Uint8Array): boolean;
  /** Cuts the files into blocks, as a part of a plan. */
  open(planner: Planner, name: string, parts: InputPart[], opening: Opening): Promise<OpenedInput>;
  /** Every task that `open` gives the planner. */
  tasks: readonly Task[];
  pages?: PageReader;
}

export interface Opening {
  /** No task will hold every cell of a block, which may then be much larger. */
  byColumn: boolean;
  /** A lake's table has its own. */
  schema?: LakeSchema;
  /** A format may leave out rows that cannot meet it, and counts them in the source's `leftOut`. */
  condition?: Condition;
}

/** Decodes only the columns and the rows that a stage needs. */
export interface PageReader {
  /** Columns that are not wanted are all null. */
  read(scratch: Scratch, source: ColumnarSource, span: PagedSpan, wanted: Wanted): Promise<Batch>;
  /** For each feature, the bytes that its cells map to. A dictionary's entries are mapped once. Undefined where only `read` can serve it. */
  map(
    scratch: Scratch,
    source: ColumnarSource,
    span: PagedSpan,
    features: readonly MappedFeature[],
    wanted: Omit<Wanted, 'columns'>,
  ): Promise<(Uint8Array | undefined)[]>;
  /** Rows that `read` gave, with the types that other formats know. With `only`, the other columns stay as they are. */
  toLogical(source: ColumnarSource, batch: Batch, schema: Schema, only?: number): Batch;
  /** The block with just these of its rows. How to read it is stored under `key`. */
  withRows(scratch: Scratch, key: string, span: PagedSpan, rows: Int32Array): Promise<PagedSpan>;
  /** The table with just these columns, in this order. */
  withColumns(opened: OpenedInput, columns: readonly number[]): OpenedInput;
}

export type Format = TextFormat | ColumnarFormat;

/** The start of a text file. Its length does not depend on the block size. */
export interface TextTop {
  /** The file's, for messages. */
  name: string;
  bytes: Uint8Array;
  /** One character a byte. */
  text: string;
  /** The first few hundred that are not blank, trimmed. */
  lines: string[];
  /** Whether it is the whole file. */
  complete: boolean;
}

/** Gathers columns from lines. Each block has one, and their states merge in file order. */
export interface ColumnFinder<State = unknown> {
  /** Throws a LineFault. */
  addLine(line: string): void;
  merge(state: State): void;
  /** As JSON. */
  readonly state: State;
  /** How many columns there are so far. */
  readonly width: number;
  columns(): DeclaredColumn[];
  /** Where its rows are wide and nearly all zeros: how many other cells they have in all. */
  readonly nonZeros?: number;
}

export interface ColumnarFile {
  name: string;
  span: Span;
  read: Read;
  blockBytes: number;
}

export function fileOf(
  { name, span }: InputPart,
  { scratch, sizing }: Pick<Planner, 'scratch' | 'sizing'>,
): ColumnarFile {
  return {
    name,
    span,
    read: (segment) => scratch.store.get(segment),
    blockBytes: sizing.blockBytes,
  };
}

export function defineTextFormat<const Name extends string, Declared extends Options>(
  format: Omit<TextFormat<Name, Declared>, 'kind'>,
): TextFormat<Name, Declared> {
  return { ...format, kind: 'text' };
}

export function defineColumnarFormat<const Name extends string, Declared extends Options>(
  format: Omit<ColumnarFormat<Name, Declared>, 'kind'>,
): ColumnarFormat<Name, Declared> {
  return { ...format, kind: 'columnar' };
}
