// A row's weight is how many of the input's rows it stands for: its own weight times its class's.
// Its offsets are, for each class, the logarithm of the chance that such a row would be kept.

import { ExactSum } from '../../math/exact-sum.js';
import { pickRows } from '../../math/matrix.js';
import { counting, sequence } from '../../math/sequences.js';
import type { Scratch } from '../../store/scratch.js';
import { UNLABELLED } from '../../table/classes.js';
import type { Corrections } from '../../table/points.js';
import type { Block, Table } from './table.js';
import { remainingRows } from './table.js';

/** Without `row`, there are values for every row of the block. */
type Stored = { values: Float64Array; row?: Int32Array };

/** Some `rows` of a block, and the `labels` of all. */
type LabelledRows = { rows: Int32Array; labels: Uint16Array; classes: number };

/** `rows` must be in rising order, and must not have been removed. */
async function storedAt(
  scratch: Scratch,
  key: string,
  rows: Int32Array,
  width: number,
): Promise<Float64Array> {
  const { values, row: listed } = (await scratch.getArrays(key)) as Stored;
  let place = 0;
  const placeOf = (row: number): number => {
    while (listed && listed[place] < row) place++;
    return place;
  };
  return pickRows(values, width, listed ? rows.map(placeOf) : rows);
}

export async function storeByRow(
  scratch: Scratch,
  key: string,
  values: Float64Array,
  rows?: Int32Array,
): Promise<string> {
  await scratch.putArrays(key, { values, ...(rows && { row: rows }) });
  return key;
}

export async function rowWeights(
  scratch: Scratch,
  { weights = 1 }: Block,
  rows: Int32Array,
): Promise<Float64Array> {
  if (typeof weights === 'number') return new Float64Array(rows.length).fill(weights);
  return storedAt(scratch, weights.key, rows, 1);
}

/** Stores the weights of a block's remaining `rows`, and adds them up by class. */
export async function storeWeights(
  scratch: Scratch,
  key: string,
  weights: Float64Array,
  remaining: LabelledRows,
): Promise<Block['weights']> {
  const { rows, labels } = remaining;
  await storeByRow(scratch, key, weights, rows.length < labels.length ? rows : undefined);
  return { key, totals: totalsByClass(weights, remaining).map(({ parts }) => parts) };
}

function totalsByClass(weights: Float64Array, { rows, labels, classes }: LabelledRows): ExactSum[] {
  const totals = sequence(classes).map(() => new ExactSum());
  for (let at = 0; at < rows.length; at++)
    if (labels[rows[at]] < UNLABELLED) totals[labels[rows[at]]].add(weights[at]);
  return totals;
}

/** A block with a weight for each of its rows. */
export async function withWeights(
  scratch: Scratch,
  key: string,
  block: Block,
  weights: Float64Array,
  labels: Uint16Array,
): Promise<Block> {
  const all = { rows: counting(block.rows), labels, classes: block.counts.length };
  return { ...block, weights: await storeWeights(scratch, `${key}.weights`, weights, all) };
}

/** A block that has lost rows, with its weights added up again. */
export async function withRemainingWeights(
  scratch: Scratch,
  key: string,
  block: Block,
  labels: Uint16Array,
): Promise<Block> {
  if (typeof block.weights !== 'object') return block;
  const rows = remainingRows(labels);
  const kept = { rows, labels, classes: block.counts.length };
  return {
    ...block,
    weights: await storeWeights(scratch, key, await rowWeights(scratch, block, rows), kept),
  };
}

/** The whole weights of some of a block's rows. */
export async function weightsOf(
  scratch: Scratch,
  block: Block,
  labels: Uint16Array,
  rows: Int32Array,
  classWeights: readonly number[] = [],
): Promise<Float64Array> {
  const weights = await rowWeights(scratch, block, rows);
  for (let at = 0; at < rows.length; at++) weights[at] *= classWeights[labels[rows[at]]] ?? 1;
  return weights;
}

/** The offsets of some of a block's rows, with one for each class in turn. */
export async function offsetsOf(
  scratch: Scratch,
  { offsetsKey, counts: { length: classes } }: Block,
  rows: Int32Array,
  labels: Uint16Array,
  classOffsets?: readonly number[],
): Promise<Float64Array> {
  const offsets = offsetsKey
    ? await storedAt(scratch, offsetsKey, rows, classes)
    : new Float64Array(rows.length * classes);
  for (let at = 0; classOffsets && at < offsets.length; at++)
    if (labels[rows[Math.floor(at / classes)]] < UNLABELLED)
      offsets[at] += classOffsets[at % classes];
  return offsets;
}

function hasWeights({ blocks }: Table): boolean {
  return blocks.some(({ weights = 1 }) => weights !== 1);
}

export function hasOffsets({ blocks, classOffsets }: Table): boolean {
  return classOffsets !== undefined || blocks.some(({ offsetsKey }) => offsetsKey);
}

/** By class, how many of the input's rows it stands for. */
export function classWeightTotals(table: Table): number[] {
  return rowWeightTotals(table).map((total, label) => total * (table.classWeights?.[label] ?? 1));
}

/** By class, the sum of its rows' own weights. */
export function rowWeightTotals({ classes, blocks }: Table): number[] {
  return classes.map((_, label) => {
    const total = new ExactSum();
    // Rows of one weight are counted first, since their products would round by block.
    const rowsByWeight = new Map<number, number>();
    for (const { weights = 1, counts } of blocks) {
      if (typeof weights === 'number')
        rowsByWeight.set(weights, (rowsByWeight.get(weights) ?? 0) + counts[label]);
      else for (const part of weights.totals[label]) total.add(part);
    }
    for (const [weight, rows] of rowsByWeight) total.add(weight * rows);
    return total.value;
  });
}

/** `after`, with each of its classes weighing as much in all as it did `before`. */
export function withTotalsOf(before: Table, after: Table): Table {
  const [was, is] = [before, after].map(rowWeightTotals);
  const classWeights = was.map(
    (total, label) => (before.classWeights?.[label] ?? 1) * (is[label] > 0 ? total / is[label] : 1),
  );
  return { ...after, classWeights };
}

/** What a task needs to find its rows' corrections. Each list is present only where the rows have any. */
export interface CorrectionSource {
  classWeights?: number[];
  classOffsets?: number[];
}

export function correctionSourceOf(table: Table): CorrectionSource {
  return {
    classWeights: hasWeights(table) || table.classWeights ? (table.classWeights ?? []) : undefined,
    classOffsets: hasOffsets(table)
      ? (table.classOffsets ?? table.classes.map(() => 0))
      : undefined,
  };
}

export async function correctionsOf(
  scratch: Scratch,
  { classWeights, classOffsets }: CorrectionSource,
  block: Block,
  labels: Uint16Array,
  rows: Int32Array,
): Promise<Corrections> {
  return {
    ...(classWeights && { weight: await weightsOf(scratch, block, labels, rows, classWeights) }),
    ...(classOffsets && { offsets: await offsetsOf(scratch, block, rows, labels, classOffsets) }),
  };
}
