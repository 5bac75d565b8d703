import { pow } from '../kernels/math-kernel.js';
import { splitRange } from '../math/ranges.js';
import { sequence } from '../math/sequences.js';
import { decide, emptyConfusion, scoreConfusion } from '../metrics/confusion.js';
import { bestThreshold, Ranking } from '../metrics/ranking.js';
import {
  type Classifier,
  classTotals,
  holdOut,
  type Predict,
  type Training,
  weightInTable,
} from './classifier.js';

const POWERS = [0, 0.25, 0.5, 0.75, 1];

const ROWS_AT_ONCE = 4096;
const HELD_OUT_PARTS = { few: 3, many: 5 };
/** With so many rows of the rarest class, one held-out part is enough to place a threshold. */
const MANY_ROWS = 500;

/** Takes a row's class, its weight, and where its probabilities start. */
type Visit = (label: number, weight: number, probabilities: Float64Array, start: number) => void;

/**
 * The class weights that give the best g-mean. For two classes they stand for the best threshold.
 * For more, each class's share is divided out to the best of a few powers.
 */
export function tuneWeights(
  classifier: Classifier,
  training: Training,
  predict: Predict,
  seed: readonly (string | number)[],
): number[] {
  const { classes } = training;
  const eachRow = (visit: Visit): void => {
    if (classifier.tunesOnHeldOutRows) visitHeldOutRows(classifier, training, seed, visit);
    else visitRows(training, predict, visit);
  };
  if (classes === 2) {
    const ranking = new Ranking();
    eachRow((label, weight, probabilities, start) =>
      ranking.add(probabilities[start + 1], label === 1, weight),
    );
    const threshold = bestThreshold(ranking.buckets);
    return [threshold, 1 - threshold];
  }
  const totals = classTotals(training);
  const trials = POWERS.map((power) => ({
    weights: totals.map((total) => pow(total || 1, -power)),
    confusion: emptyConfusion(classes),
  }));
  eachRow((label, weight, probabilities, start) => {
    for (const { weights, confusion } of trials)
      confusion[label][decide(probabilities, start, weights)] += weight;
  });
  const scored = trials.map(({ weights, confusion }) => ({
    weights,
    ...scoreConfusion(confusion),
  }));
  return scored.sort((a, b) => b.gmean - a.gmean || b.auc - a.auc)[0].weights;
}

function visitHeldOutRows(
  classifier: Classifier,
  training: Training,
  seed: readonly (string | number)[],
  visit: Visit,
): void {
  const sizes = classTotals({ ...training, weights: undefined, offsets: undefined });
  const many = sizes.every((size) => size === 0 || size >= MANY_ROWS);
  const parts = HELD_OUT_PARTS[many ? 'many' : 'few'];
  for (const part of sequence(many ? 1 : parts)) {
    const { fitted, held } = holdOut(training, part, parts);
    if (fitted.labels.length > 0) visitRows(held, classifier.learn(fitted, seed), visit);
  }
}

function visitRows(training: Training, predict: Predict, visit: Visit): void {
  const { matrix, labels, categorical, classes } = training;
  const width = categorical.length;
  for (const { from, to } of splitRange(labels.length, ROWS_AT_ONCE)) {
    const probabilities = predict(matrix.subarray(from * width, to * width));
    for (let row = from; row < to; row++)
      visit(labels[row], weightInTable(training, row), probabilities, (row - from) * classes);
  }
}
