import { emptyConfusion, scoreConfusion } from '../metrics/confusion.js';
import { bestThreshold, ScoreAccumulator } from '../metrics/score-accumulator.js';
import type { Classifier, Training } from './classifiers.js';

const POWERS = [0, 0.25, 0.5, 0.75, 1];

/** The class with the greatest weighted probability. */
export function decide(probabilities: Float64Array, weights: readonly number[]): number {
  let best = 0;
  for (let label = 1; label < weights.length; label++) {
    if (probabilities[label] * weights[label] > probabilities[best] * weights[best]) best = label;
  }
  return best;
}

/**
 * The class weights that give the best g-mean on the training rows. For two classes they stand for
 * the best threshold. For more, each class's share is divided out to the best of a few powers.
 */
export function tuneWeights(
  classifier: Classifier,
  { matrix, labels, categorical, classes }: Training,
): number[] {
  const probabilities = new Float64Array(classes);
  const eachRow = (visit: (label: number) => void): void => {
    for (let row = 0; row < labels.length; row++) {
      classifier(matrix, row * categorical.length, probabilities);
      visit(labels[row]);
    }
  };
  if (classes === 2) {
    const accumulator = new ScoreAccumulator(2);
    eachRow((label) => accumulator.add(label, 0, probabilities));
    const threshold = bestThreshold(accumulator.ranked());
    return [threshold, 1 - threshold];
  }
  const sizes = new Array<number>(classes).fill(0);
  for (const label of labels) sizes[label]++;
  const trials = POWERS.map((power) => ({
    weights: sizes.map((size) => (size || 1) ** -power),
    confusion: emptyConfusion(classes),
  }));
  eachRow((label) => {
    for (const { weights, confusion } of trials) confusion[label][decide(probabilities, weights)]++;
  });
  const scored = trials.map(({ weights, confusion }) => ({
    weights,
    ...scoreConfusion(confusion),
  }));
  return scored.sort((a, b) => b.gmean - a.gmean || b.auc - a.auc)[0].weights;
}
