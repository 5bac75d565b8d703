import { exp } from '../../kernels/math-kernel.js';
import { columnOf, pickRows } from '../../math/matrix.js';
import { splitRange } from '../../math/ranges.js';
import { counting, sequence } from '../../math/sequences.js';
import { deviation, mean, sum } from '../../math/statistics.js';
import { DistanceTable } from '../../neighbors/distance-table.js';
import { type Axis, scaleInPlace } from '../../table/points.js';
import type { Matrix, Predict, Training } from '../classifier.js';
import { solveDual } from './smo.js';

/** Time grows with the square of the rows, or faster. */
export const MAX_SVM_ROWS = 10_000;
const CACHED_CELLS = 3e7;

export interface SvmExamples {
  values: Float64Array;
  categorical: readonly boolean[];
  /** 1 or −1. */
  signs: Int8Array;
  /** Each row's C. */
  costs: Float64Array;
}

export interface Svm {
  /** The positions of the support vectors. */
  support: Int32Array;
  decide(values: Float64Array): Float64Array;
}

/** A support vector machine with a Gaussian kernel on the one distance, whose width is the rows' total variance. */
export function learnSvm({ values, categorical, signs, costs }: SvmExamples): Svm {
  const table = new DistanceTable(values, categorical);
  const probes = splitRange(table.count, table.count / 64).map(
    ({ from }) => sum(table.from(values, from)) / table.count,
  );
  const gamma = 2 / (mean(probes) || 1);
  const cache = new Map<number, Float32Array>();
  const kernelRow = (row: number): Float32Array => {
    const known = cache.get(row);
    cache.delete(row);
    if (cache.size * table.count > CACHED_CELLS) cache.delete(cache.keys().next().value as number);
    const kernelRow = known ?? new Float32Array(table.count);
    if (!known) {
      const distances = table.from(values, row);
      for (let at = 0; at < kernelRow.length; at++) kernelRow[at] = exp(-gamma * distances[at]);
      kernelRow[row] = 1;
    }
    cache.set(row, kernelRow);
    return kernelRow;
  };
  const { coefficients, bias } = solveDual({ signs, costs, kernelRow });

  const support = counting(table.count).filter((row) => coefficients[row] !== 0);
  const factors = pickRows(coefficients, 1, support);
  const vectors = new DistanceTable(pickRows(values, categorical.length, support), categorical);
  const decide = (rows: Float64Array): Float64Array =>
    new Float64Array(rows.length / categorical.length).map((_, row) => {
      const distances = vectors.from(rows, row);
      let decision = bias;
      for (let at = 0; at < factors.length; at++)
        decision += factors[at] * exp(-gamma * distances[at]);
      return decision;
    });
  return { support, decide };
}

/** One machine for each class against the rest, with C = 1, on standardised numbers. Its probabilities are only a sigmoid of the decision. */
export function learnSvmClassifier({
  matrix,
  labels,
  weights,
  categorical,
  classes,
}: Training): Predict {
  const axes = categorical.map((isCategory, column): Axis => {
    const cells = isCategory
      ? []
      : [...columnOf(matrix as Float64Array, categorical.length, column).filter(Number.isFinite)];
    return { column, categorical: isCategory, shift: 0, divisor: deviation(cells) || 1 };
  });
  const scaled = (rows: Matrix): Float64Array => {
    const values = Float64Array.from(rows);
    scaleInPlace(values, axes);
    return values;
  };
  const examples = {
    values: scaled(matrix),
    categorical,
    costs: Float64Array.from(labels, (_, row) => weights?.[row] ?? 1),
  };
  const machines = sequence(classes)
    .slice(Number(classes === 2))
    .map((label) =>
      learnSvm({
        ...examples,
        signs: Int8Array.from(labels, (actual) => (actual === label ? 1 : -1)),
      }),
    );
  return (rows) => {
    const values = scaled(rows);
    const scores = machines.map(({ decide }) =>
      decide(values).map((decision) => 1 / (1 + exp(-2 * decision))),
    );
    if (classes === 2) scores.unshift(scores[0].map((score) => 1 - score));
    const totals = scores[0].map((_, row) => sum(scores.map((ofClass) => ofClass[row])));
    return new Float64Array(totals.length * classes).map(
      (_, at) => scores[at % classes][Math.floor(at / classes)] / totals[Math.floor(at / classes)],
    );
  };
}
