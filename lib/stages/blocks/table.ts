import type { Provenance } from '../../formats/added-columns.js';
import { type BlockSpan, decodedBytesOf } from '../../formats/blocks.js';
import type { Source } from '../../formats/source.js';
import { relabel, renumbered, rowsLabelled } from '../../kernels/label-kernel.js';
import { sum } from '../../math/statistics.js';
import type { Scratch } from '../../store/scratch.js';
import { type Span, spanBytes } from '../../store/store.js';
import { type ClassCount, REMOVED, UNLABELLED } from '../../table/classes.js';
import type { Schema } from '../../table/schema.js';

/** Some consecutive rows. Their bytes never change: removing a row only marks its label. */
export interface Block {
  span: BlockSpan;
  firstRow: number;
  /** Removed rows included. */
  rows: number;
  removed: number;
  /** The rows that remain, by class. */
  counts: number[];
  /** One class for all rows, or where each row's is stored, perhaps in the block's own numbering. */
  labels: number | { key: string; classOf?: number[] };
  /** Where a synthetic block's provenance is stored. */
  provenanceKey?: string;
  /**
   * Its rows' own weights, where they are not all 1: one for all, or where they are stored, with
   * each class's total as the parts of an exact sum.
   */
  weights?: number | { key: string; totals: number[][] };
  /** Where its rows' own offsets are stored, if any is not 0. */
  offsetsKey?: string;
  /** A smaller block that holds all its remaining rows, and where those rows' numbers are stored. */
  setAside?: { span: Span; rowsKey: string };
  /** The last row lacks its line break. */
  unterminated?: boolean;
}

/** A table at any point of a job: the input's blocks, then those that methods have added. */
export interface Table {
  source: Source;
  schema: Schema;
  classes: string[];
  blocks: Block[];
  /** What multiplies the weights of each class's rows. By default 1. */
  classWeights?: number[];
  /** What is added to every row's offset for each class. By default 0. */
  classOffsets?: number[];
  /** Whether --only has chosen some rows, from which alone the scales come. */
  hasChosenRows?: boolean;
  /** Where the rows came with weights: the blocks as they were read, whether the weights are from sampling, and any --weight-column. */
  weightedInput?: { blocks: Block[]; isSample: boolean; column?: number };
}

export function classCounts({ classes, blocks }: Table): ClassCount[] {
  return classes.map((name, label) => ({
    name,
    count: sum(blocks.map(({ counts }) => counts[label])),
  }));
}

export function classSizes(table: Table): number[] {
  return classCounts(table).map(({ count }) => count);
}

/** Each block, with the rank in its class of its first row of each class. */
export function withFirstRanks({
  classes,
  blocks,
}: Table): { block: Block; firstRanks: number[] }[] {
  let ranks = classes.map(() => 0);
  return blocks.map((block) => {
    const firstRanks = ranks;
    ranks = ranks.map((rank, label) => rank + block.counts[label]);
    return { block, firstRanks };
  });
}

/** A sparse row counts as the dense one that it is worked on as. */
export function meanRowBytes({ blocks, schema }: Table): number {
  return Math.max(
    2 * schema.columns.length,
    sum(blocks.map(({ span }) => decodedBytesOf(span))) / sum(blocks.map(({ rows }) => rows)),
  );
}

/** Each row's class, UNLABELLED or REMOVED, in an array of the caller's own. */
export async function labelsOf(scratch: Scratch, { labels, rows }: Block): Promise<Uint16Array> {
  if (typeof labels === 'number') return new Uint16Array(rows).fill(labels);
  const { label } = await scratch.getArrays<{ label: Uint16Array }>(labels.key);
  return renumbered(label, labels.classOf ?? []);
}

export async function provenanceOf(
  scratch: Scratch,
  { provenanceKey, firstRow, rows }: Block,
): Promise<Provenance> {
  if (provenanceKey) return scratch.getArrays<Required<Provenance>>(provenanceKey);
  return { source: rowNumbers(firstRow, rows) };
}

function rowNumbers(first: number, count: number): Float64Array {
  const numbers = new Float64Array(count);
  for (let at = 0; at < count; at++) numbers[at] = first + at;
  return numbers;
}

export function remainingRows(labels: Uint16Array): Int32Array {
  return rowsLabelled(labels, 0, UNLABELLED);
}

/** The labels of a block that has only these rows left, and its unlabelled ones. */
export function withOnlyRows(labels: Uint16Array, rows: Int32Array): Uint16Array {
  const left = labels.slice();
  relabel(left, 0, UNLABELLED - 1, REMOVED);
  for (let at = 0; at < rows.length; at++) left[rows[at]] = labels[rows[at]];
  return left;
}

/** For a dry run: a table like the measured one that fills these spans, with its rows spread evenly. */
export function scaledTo(measured: Table, spans: readonly Span[]): Table {
  const isMeasured = ({ location, start, end }: Span, at: number): boolean => {
    const span = measured.blocks[at]?.span;
    return span?.location === location && span.start === start && span.end === end;
  };
  if (spans.length === measured.blocks.length && spans.every(isMeasured)) return measured;
  const measuredBytes = spanBytes(measured.blocks.map(({ span }) => span));
  const measuredRows = sum(measured.blocks.map(({ rows }) => rows));
  const sizes = classCounts(measured);
  let end = 0;
  const blocks = spans.map((span): Block => {
    const start = end;
    end += span.end - span.start;
    const upTo = (total: number, byte: number): number =>
      Math.round((total * byte) / measuredBytes);
    const within = (total: number): number => upTo(total, end) - upTo(total, start);
    const counts = sizes.map(({ count }) => within(count));
    const rows = Math.max(1, sum(counts), within(measuredRows));
    return { span, firstRow: upTo(measuredRows, start), rows, removed: 0, counts, labels: 0 };
  });
  return { ...measured, blocks };
}

export function keptBytes({ span, removed, rows }: Block): number {
  return decodedBytesOf(span) * (1 - removed / rows);
}

export function keptRows({ rows, removed }: Block): number {
  return rows - removed;
}
