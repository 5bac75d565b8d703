import { mean, sum } from '../math/statistics.js';
import { type ConfusionScores, emptyConfusion, scoreConfusion } from './confusion.js';

/** Probabilities are rounded to this many steps, so that any number of rows is ranked in bounded memory. */
const PROBABILITY_STEPS = 1e6;

export interface Scores extends ConfusionScores {
  rocAuc: number;
  averagePrecision: number;
  brier: number;
}

/** The rows that got one probability of a class: how many are of that class, and how many are not. */
export interface ScoreBucket {
  probability: number;
  positives: number;
  negatives: number;
}

/** Scores predictions as they come. With two classes the second is the positive one; with more, each is in turn. */
export class ScoreAccumulator {
  private readonly confusion: number[][];
  private readonly positives: number[];
  private readonly buckets: Map<number, ScoreBucket>[];

  constructor(classes: number) {
    this.confusion = emptyConfusion(classes);
    this.positives = classes === 2 ? [1] : [...this.confusion.keys()];
    this.buckets = this.positives.map(() => new Map());
  }

  add(actual: number, predicted: number, probabilities: Float64Array): void {
    this.confusion[actual][predicted]++;
    for (let at = 0; at < this.positives.length; at++) {
      const step = Math.round(probabilities[this.positives[at]] * PROBABILITY_STEPS);
      let bucket = this.buckets[at].get(step);
      if (!bucket) {
        bucket = { probability: step / PROBABILITY_STEPS, positives: 0, negatives: 0 };
        this.buckets[at].set(step, bucket);
      }
      if (actual === this.positives[at]) bucket.positives++;
      else bucket.negatives++;
    }
  }

  /** For the first positive class, from the highest probability down. */
  ranked(at = 0): ScoreBucket[] {
    return [...this.buckets[at].values()].sort((a, b) => b.probability - a.probability);
  }

  get scores(): Scores {
    const each = this.positives
      .map((_, at) => rankScores(this.ranked(at)))
      .filter(({ rocAuc }) => !Number.isNaN(rocAuc));
    const average = (name: keyof (typeof each)[number]): number =>
      mean(each.map((own) => own[name]));
    return {
      ...scoreConfusion(this.confusion),
      rocAuc: average('rocAuc'),
      averagePrecision: average('averagePrecision'),
      brier: average('brier'),
    };
  }
}

function rankScores(
  buckets: readonly ScoreBucket[],
): Pick<Scores, 'rocAuc' | 'averagePrecision' | 'brier'> {
  let [hits, alarms, area, precisions, errors] = [0, 0, 0, 0, 0];
  for (const { probability, positives, negatives } of buckets) {
    area += negatives * (hits + positives / 2);
    hits += positives;
    alarms += negatives;
    precisions += (positives * hits) / (hits + alarms);
    errors += positives * (1 - probability) ** 2 + negatives * probability ** 2;
  }
  return {
    rocAuc: area / (hits * alarms),
    averagePrecision: precisions / hits,
    brier: errors / (hits + alarms),
  };
}

/** The probability above which calling a row positive gives the best g-mean. */
export function bestThreshold(buckets: readonly ScoreBucket[]): number {
  const negatives = sum(buckets.map((bucket) => bucket.negatives));
  let [hits, alarms, best, threshold] = [0, 0, 0, 0.5];
  for (const [at, bucket] of buckets.slice(0, -1).entries()) {
    hits += bucket.positives;
    alarms += bucket.negatives;
    if (hits * (negatives - alarms) > best)
      [best, threshold] = [
        hits * (negatives - alarms),
        (bucket.probability + buckets[at + 1].probability) / 2,
      ];
  }
  return threshold;
}
