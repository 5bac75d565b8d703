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
  private readonly positives: number[];
  private readonly rankings: Ranking[];
  private readonly totals = { rows: 0, loss: 0, predicted: 0, actual: 0 };

  /** A rule is a weight for each class's probability. Each gets its own scores. */
  constructor(private readonly rules: readonly number[][]) {
    const classes = rules[0].length;
    this.confusions = rules.map(() => emptyConfusion(classes));
    this.positives = classes === 2 ? [1] : sequence(classes);
    this.rankings = this.positives.map(() => new Ranking());
  }

  add(labels: Uint16Array, probabilities: Float64Array): void {
    const { rules, confusions, positives, rankings, totals } = this;
    for (let row = 0, start = 0; row < labels.length; row++, start += rules[0].length) {
      const actual = labels[row];
      for (let at = 0; at < rules.length; at++)
        confusions[at][actual][decide(probabilities, start, rules[at])]++;
      for (let at = 0; at < positives.length; at++)
        rankings[at].add(probabilities[start + positives[at]], actual === positives[at]);
      totals.loss -= Math.log(Math.max(probabilities[start + actual], Number.EPSILON));
      totals.predicted += 1 - probabilities[start];
      totals.actual += Number(actual > 0);
    }
    totals.rows += labels.length;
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
    const average = (name: keyof RankScores): number => mean(each.map((own) => own[name]));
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
