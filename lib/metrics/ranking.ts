import { sum } from '../math/statistics.js';

/** Probabilities are rounded to this many steps, so that any number of rows is ranked in bounded memory. */
const STEPS = 1e6;
/** Nearer than this to 0 or 1, the steps are hundredths of the distance's logarithm. */
const TAIL = 1e-4;
const STEPS_PER_LOG = 100;

/** The rows that got one probability of a class: how many are of that class, and how many are not. */
export interface ScoreBucket {
  probability: number;
  positives: number;
  negatives: number;
}

/** Rows by their probability of one class. */
export class Ranking {
  private readonly byStep = new Map<number, ScoreBucket>();

  add(probability: number, positive: boolean, weight = 1): void {
    const step = stepOf(probability);
    let bucket = this.byStep.get(step);
    if (!bucket) {
      bucket = { probability: probabilityOf(step), positives: 0, negatives: 0 };
      this.byStep.set(step, bucket);
    }
    if (positive) bucket.positives += weight;
    else bucket.negatives += weight;
  }

  /** From the highest probability down. */
  get buckets(): ScoreBucket[] {
    return [...this.byStep.values()].sort((a, b) => b.probability - a.probability);
  }
}

/** The tails' steps lie below 0 and above STEPS. */
function stepOf(probability: number): number {
  const tail = Math.min(probability, 1 - probability);
  if (tail >= TAIL || tail <= 0) return Math.round(probability * STEPS);
  const step = Math.round(STEPS_PER_LOG * Math.log(tail));
  return probability < TAIL ? step : STEPS - step;
}

function probabilityOf(step: number): number {
  if (step < 0) return Math.exp(step / STEPS_PER_LOG);
  return step > STEPS ? 1 - Math.exp((STEPS - step) / STEPS_PER_LOG) : step / STEPS;
}

export interface RankScores {
  rocAuc: number;
  averagePrecision: number;
  brier: number;
}

export function rankScores(buckets: readonly ScoreBucket[]): RankScores {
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
