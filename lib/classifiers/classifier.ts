import { exp } from '../kernels/math-kernel.js';
import { counting } from '../math/sequences.js';
import { pickEntries } from '../store/arrays.js';
import type { FeatureBins } from './binning.js';

/** Row-major. Bins for the learners that ask for them, and else the values themselves. */
export type Matrix = Uint8Array | Float64Array;

export interface Training {
  matrix: Matrix;
  /** What the matrix was binned with, if it was. */
  bins?: FeatureBins[];
  labels: Uint16Array;
  weights?: Float32Array;
  /** For each row, the logarithm of its chance of being sampled under each class. Row-major. */
  offsets?: Float32Array;
  categorical: readonly boolean[];
  classes: number;
}

/** Gives each row's probability of each class, row-major. */
export type Predict = (matrix: Matrix) => Float64Array;

export interface Classifier {
  /** How many bins it learns from. Without this it takes the values themselves. */
  bins?(features: number): number;
  /** How many rows of each class the bins are fitted on. */
  binSampleRows?: number;
  /** The most training rows that it has room for. */
  mostRows(features: number, classes: number): number;
  /** Whether it fits its own rows so closely that a threshold must be tuned on others. */
  tunesOnHeldOutRows?: boolean;
  /** Whether it learns from offsets. It then predicts as for rows that were not sampled. */
  takesOffsets?: boolean;
  learn(training: Training, seed: readonly (string | number)[]): Predict;
}

/** A `Predict` from a function that adds one row's probabilities to zeros. */
export function rowByRow(
  { categorical, classes }: Pick<Training, 'categorical' | 'classes'>,
  add: (matrix: Matrix, start: number, probabilities: Float64Array) => void,
): Predict {
  const width = categorical.length;
  const ofRow = new Float64Array(classes);
  return (matrix) => {
    const all = new Float64Array((matrix.length / width) * classes);
    for (let start = 0, out = 0; start < matrix.length; start += width) {
      add(matrix, start, ofRow);
      for (let label = 0; label < classes; label++) {
        all[out++] = ofRow[label];
        ofRow[label] = 0;
      }
    }
    return all;
  };
}

function someRowsOf(training: Training, rows: Int32Array): Training {
  const { matrix, labels, weights, offsets } = training;
  const arrays = { matrix, labels, ...(weights && { weights }), ...(offsets && { offsets }) };
  return { ...training, ...pickEntries(arrays, labels.length, rows) };
}

/** Holds out every `parts`th row of each class, from its `part`th on. */
export function holdOut(
  training: Training,
  part: number,
  parts: number,
): { fitted: Training; held: Training } {
  const seen = new Int32Array(training.classes);
  const isHeld = training.labels.map((label) => Number(seen[label]++ % parts === part));
  const rows = counting(isHeld.length);
  const [fitted, held] = [0, 1].map((side) =>
    someRowsOf(
      training,
      rows.filter((row) => isHeld[row] === side),
    ),
  );
  return { fitted, held };
}

/** How many of the table's rows a training row stands for. */
export function weightInTable(
  {
    labels,
    weights,
    offsets,
    classes,
  }: Pick<Training, 'labels' | 'weights' | 'offsets' | 'classes'>,
  row: number,
): number {
  return (weights?.[row] ?? 1) * (offsets ? exp(-offsets[row * classes + labels[row]]) : 1);
}

/** By class, how many of the table's rows it stands for. */
export function classTotals(training: Parameters<typeof weightInTable>[0]): number[] {
  const { labels, classes } = training;
  const totals = new Array<number>(classes).fill(0);
  for (let row = 0; row < labels.length; row++) totals[labels[row]] += weightInTable(training, row);
  return totals;
}

/** Weights that average 1 in each class, so that the sample stays as balanced as it was drawn. */
export function evenedByClass(
  weights: Float64Array,
  labels: Uint16Array,
  classes: number,
): Float32Array {
  const given = Float32Array.from(weights);
  const [rows, totals] = [undefined, given].map((each) =>
    classTotals({ labels, classes, weights: each }),
  );
  return given.map((weight, at) => (weight * rows[labels[at]]) / (totals[labels[at]] || 1));
}
