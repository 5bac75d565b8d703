// Finds the features that give the label away, in a sample whose classes may have been drawn at different rates.

import { sequence } from '../math/sequences.js';
import { sum } from '../math/statistics.js';
import { rankScores, type ScoreBucket } from '../metrics/ranking.js';
import { RARE_SHARE } from '../table/classes.js';
import { binCount, type FeatureBins } from './binning.js';
import type { BinnedExamples } from './boost/learn.js';
import { classTotals } from './classifier.js';

/** A feature that ranks a class this well by itself gives it away in whole. */
const WHOLE_AUC = 0.99;
/**
 * A feature gives a class away in part if some of its values are mostly of that class, and its other values
 * say little. An honest strong feature is told from that by its slope: it ranks the other rows too.
 */
const PART = { recall: 0.2, likelihoodRatio: 50, restAuc: 0.7 };
/** With fewer rows of a class, a feature can single them out by chance. */
const MIN_ROWS = 10;

export interface Leak {
  feature: number;
  label: number;
  /** The share of the class's rows that it gives away. It is 1 for a leak in whole. */
  share: number;
}

/** The rows of one class in a bin, and those of all other classes, as many as they stand for in the table. */
interface Bin {
  positives: number;
  negatives: number;
}

/** What one row of the sample stands for on either side. */
type RowWeights = Bin;

/** `totals` has each class's rows in the table, the largest first. Weights must average 1 in each class. */
export function findLeaks(examples: BinnedExamples, totals: readonly number[]): Leak[] {
  const { matrix, labels, weights, classes, bins } = examples;
  const rows = classTotals({ labels, classes });
  const standsFor = totals.map((total, label) => total / rows[label] || 0);
  return bins.flatMap((featureBins, feature) => {
    const histogram = new Float64Array(binCount(featureBins) * classes);
    const all = new Float64Array(binCount(featureBins));
    for (let row = 0; row < labels.length; row++) {
      const bin = matrix[row * bins.length + feature];
      const weight = standsFor[labels[row]] * (weights ? weights[row] : 1);
      histogram[bin * classes + labels[row]] += weight;
      all[bin] += weight;
    }
    const leaks = sequence(classes).flatMap((label) => {
      if (label === 0 || rows[label] < MIN_ROWS) return [];
      const sides = sequence(all.length).map((bin) => {
        const positives = histogram[bin * classes + label];
        return { positives, negatives: all[bin] - positives };
      });
      const share = shareGivenAway(sides, featureBins, {
        positives: standsFor[label],
        negatives: standsFor[0],
      });
      return share > 0 ? { feature, label, share } : [];
    });
    // Among several large classes, an honest feature often marks one of them.
    return leaks.filter(
      ({ label }) => classes === 2 || leaks.length > 1 || totals[label] <= RARE_SHARE * totals[0],
    );
  });
}

function shareGivenAway(bins: Bin[], feature: FeatureBins, one: RowWeights): number {
  if (aucOf(bins, feature, one) >= WHOLE_AUC) return 1;
  // Each row is judged by the other rows of its bin, so that a bin of few rows proves nothing.
  const isTelling = ({ positives, negatives }: Bin): boolean =>
    positives - one.positives >= Math.max(1.5 * one.positives, negatives);
  const isAlarming = ({ positives, negatives }: Bin): boolean =>
    positives >= Math.max(1.5 * one.positives, negatives - one.negatives);
  const total = (side: keyof Bin, some = bins): number => sum(some.map((bin) => bin[side]));
  const hits = total('positives', bins.filter(isTelling));
  const alarms = total('negatives', bins.filter(isAlarming));
  const recall = hits / total('positives');
  const isPartial =
    hits >= Math.max(MIN_ROWS * one.positives, alarms) &&
    recall >= PART.recall &&
    recall >= (PART.likelihoodRatio * (alarms + one.negatives)) / total('negatives');
  if (!isPartial) return 0;
  const rest = bins.map((bin) => (isTelling(bin) ? { positives: 0, negatives: 0 } : bin));
  return aucOf(rest, feature, one) > PART.restAuc ? 0 : recall;
}

/** The ROC AUC of a feature alone. A number counts in either direction, with its missing cells at either end. */
function aucOf(bins: Bin[], feature: FeatureBins, one: RowWeights): number {
  const areaOf = (ranked: Bin[]): number =>
    rankScores(ranked.map(({ positives, negatives }) => ({ positives, negatives, probability: 0 })))
      .rocAuc;
  if ('codes' in feature) return areaOf(byShareOfOthers(bins, one));
  const orders = feature.hasMissing ? [bins, [...bins.slice(1), bins[0]]] : [bins];
  return Math.max(...orders.map(areaOf).map((area) => Math.max(area, 1 - area)));
}

/** Ranks each row by the share of positives among the other sampled rows of its category. */
function byShareOfOthers(bins: Bin[], one: RowWeights): Bin[] {
  const buckets = new Map<number, ScoreBucket>();
  for (const bin of bins)
    for (const side of ['positives', 'negatives'] as const) {
      const positives = bin.positives / one.positives;
      const others = positives + bin.negatives / one.negatives - 1;
      const probability = others > 0.5 ? (positives - Number(side === 'positives')) / others : 0.5;
      const bucket = buckets.get(probability) ?? { probability, positives: 0, negatives: 0 };
      bucket[side] += bin[side];
      buckets.set(probability, bucket);
    }
  return [...buckets.values()].sort((a, b) => b.probability - a.probability);
}
