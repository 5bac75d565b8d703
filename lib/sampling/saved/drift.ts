// How well a guide still tells the other classes from the commonest, judged on the sample that it has drawn.

import { defineTask } from '../../engine/task.js';
import type { Range } from '../../math/ranges.js';
import { clamp, sum } from '../../math/statistics.js';
import { correctionsAt } from '../priority.js';
import { type Cut, keptIn } from '../thresholds/cut.js';

/** An importance is at least 0.1. */
const HISTOGRAM = { bins: 256, binsPerOctave: 16, least: 2 ** -4 };

/** The rows of the commonest class and of the others, by the importance that they would have in the commonest. */
export type Histograms = [common: number[], others: number[]];

export function emptyHistograms(): Histograms {
  return [new Array(HISTOGRAM.bins).fill(0), new Array(HISTOGRAM.bins).fill(0)];
}

export function histogramsOf(
  labels: Uint16Array,
  importanceAt: (at: number) => number,
  weights?: Float64Array,
): Histograms {
  const { bins, binsPerOctave, least } = HISTOGRAM;
  const histograms = emptyHistograms();
  for (let at = 0; at < labels.length; at++) {
    const bin = Math.floor(binsPerOctave * Math.log2(importanceAt(at) / least));
    histograms[Math.min(1, labels[at])][clamp(bin, 0, bins - 1)] += weights?.[at] ?? 1;
  }
  return histograms;
}

export function addHistograms(all: readonly Histograms[]): Histograms {
  return emptyHistograms().map((bins, side) =>
    bins.map((_, bin) => sum(all.map((each) => each[side][bin]))),
  ) as Histograms;
}

export const countImportancesTask = defineTask(
  'count-importances',
  'select',
  async (cut: Cut, range: Range, { scratch }): Promise<Histograms> => {
    const { kept } = await keptIn(scratch, cut, range);
    const { weight } = correctionsAt(kept, cut.thresholds);
    return histogramsOf(kept.label, (at) => kept.importance[at * cut.thresholds.length], weight);
  },
);

/** Null where one side has no rows. */
export function rocAucOf([common, others]: Histograms): number | null {
  let [below, area] = [0, 0];
  for (const [bin, rows] of common.entries()) {
    area += others[bin] * (below + rows / 2);
    below += rows;
  }
  return below * sum(others) > 0 ? area / below / sum(others) : null;
}
