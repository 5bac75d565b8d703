import { mean, sum } from '../math/statistics.js';

/** Rows by true class, then by predicted class. */
export type Confusion = number[][];

export interface ConfusionScores {
  gmean: number;
  /** What the source papers call AUC: the mean of the classes' recalls, or balanced accuracy. */
  auc: number;
  /** Of the rarer class where there are two, and the mean over classes where there are more. */
  f1: number;
  /** By class; null for a class that has no rows. */
  recall: (number | null)[];
}

export function emptyConfusion(classes: number): Confusion {
  return Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
}

/** Classes are numbered from the largest down. Those without rows count in no average. */
export function scoreConfusion(confusion: Confusion): ConfusionScores {
  const actual = confusion.map(sum);
  const present = [...actual.keys()].filter((label) => actual[label] > 0);
  const recall = confusion.map((row, label) =>
    actual[label] > 0 ? row[label] / actual[label] : null,
  );
  const recalls = present.map((label) => recall[label] as number);
  const f1Of = (label: number): number =>
    (2 * confusion[label][label]) / (actual[label] + sum(confusion.map((row) => row[label])) || 1);
  return {
    gmean: Math.exp(mean(recalls.map(Math.log))),
    auc: mean(recalls),
    f1: confusion.length === 2 ? f1Of(1) : mean(present.map(f1Of)),
    recall,
  };
}

/** The class with the greatest weighted probability, for the row that starts at `start`. */
export function decide(
  probabilities: Float64Array,
  start: number,
  weights: readonly number[],
): number {
  let best = 0;
  for (let label = 1; label < weights.length; label++) {
    if (probabilities[start + label] * weights[label] > probabilities[start + best] * weights[best])
      best = label;
  }
  return best;
}
