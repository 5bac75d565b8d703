import { log } from '../kernels/math-kernel.js';
import { sequence } from '../math/sequences.js';
import { mean } from '../math/statistics.js';
import {
  type Confusion,
  type ConfusionScores,
  decide,
  emptyConfusion,
  scoreConfusion,
} from './confusion.js';
import { Ranking, type RankScores, rankScores } from './ranking.js';

export interface Scores extends ConfusionScores, RankScores {
  logLoss: number;
  /** The mean predicted probability of the classes but the largest, over their true share. It should be 1. */
  predictedOverTrue: number;
}

/** Scores predictions as they come. With two classes the second is the positive one; with more, each is in turn. */
export class ScoreAccumulator {
  private readonly confusions: Confusion[];
  private readonly rankings: Ranking[];
  private readonly totals = { rows: 0, loss: 0, predicted: 0, actual: 0 };

  /** A rule is a weight for each class's probability. Each gets its own scores. */
  constructor(
    private readonly rules: readonly number[][],
    private readonly positives = rules[0].length === 2 ? [1] : sequence(rules[0].length),
  ) {
    const classes = rules[0].length;
    this.confusions = rules.map(() => emptyConfusion(classes));
    this.rankings = this.positives.map(() => new Ranking());
  }

  add(labels: Uint16Array, probabilities: Float64Array, weights?: ArrayLike<number>): void {
    const { rules, confusions, positives, rankings, totals } = this;
    for (let row = 0, start = 0; row < labels.length; row++, start += rules[0].length) {
      const actual = labels[row];
      const weight = weights ? weights[row] : 1;
      if (weight === 0) continue;
      for (let at = 0; at < rules.length; at++)
        confusions[at][actual][decide(probabilities, start, rules[at])] += weight;
      for (let at = 0; at < positives.length; at++)
        rankings[at].add(probabilities[start + positives[at]], actual === positives[at], weight);
      totals.loss -= weight * log(Math.max(probabilities[start + actual], Number.EPSILON));
      totals.predicted += weight * (1 - probabilities[start]);
      totals.actual += weight * Number(actual > 0);
      totals.rows += weight;
    }
  }

  /** The rows by their probability of the smallest class. */
  get ranking(): Ranking {
    return this.rankings[this.rankings.length - 1];
  }

  /** By rule. */
  get scores(): Scores[] {
    const { rows, loss, predicted, actual } = this.totals;
    const each = this.rankings
      .map(({ buckets }) => rankScores(buckets))
      .filter(({ rocAuc }) => !Number.isNaN(rocAuc));
    const average = (name: keyof RankScores): number => mean(each.map((ofClass) => ofClass[name]));
    return this.confusions.map((confusion) => ({
      ...scoreConfusion(confusion),
      rocAuc: average('rocAuc'),
      averagePrecision: average('averagePrecision'),
      brier: average('brier'),
      logLoss: loss / rows,
      predictedOverTrue: predicted / actual,
    }));
  }
}
