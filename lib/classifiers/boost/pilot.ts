// A pilot is a small boosted model that learns from a bounded sample of a table.

import { pickRows } from '../../math/matrix.js';
import { counting } from '../../math/sequences.js';
import { clamp, sum } from '../../math/statistics.js';
import type { Sample } from '../../table/points.js';
import { Binner } from '../binner.js';
import { fitBins } from '../binning.js';
import { classTotals, type Training } from '../classifier.js';
import {
  asLogits,
  type BinnedExamples,
  type BoostedModel,
  Booster,
  type BoostSettings,
  boostBins,
  DEFAULT_BOOSTING,
} from './learn.js';

const [MIN_ROUNDS, ROUNDS] = [3, 60];
const MAX_TREES = 1500;
const MAX_LEARNING_RATE = 0.3;
const BIN_SAMPLE_ROWS = 20_000;
const MAX_RARE_ROWS = 20_000;
const ROWS_PER_RARE_ROW = 3;
/** The larger classes get at least so many rows. Where the rare class is tiny, they cost little and sharpen the pilot. */
const MIN_ROWS = 5000;
const MAX_CELLS = 12e6;

/** How many rows of each class the pilot learns from. */
export function pilotSizes(
  sizes: readonly number[],
  features: number,
  reference = Math.min(...sizes.filter(Boolean)),
): number[] {
  const rare = Math.min(MAX_RARE_ROWS, reference);
  const wanted = sizes.map((size) =>
    Math.min(size, size <= reference ? rare : Math.max(MIN_ROWS, ROWS_PER_RARE_ROW * rare)),
  );
  const cells = sum(wanted) * features * (sizes.length > 2 ? sizes.length : 1);
  return wanted.map((rows) => Math.ceil(rows * Math.min(1, MAX_CELLS / cells)));
}

export function binSample(
  { values, label: labels }: Sample,
  categorical: readonly boolean[],
  classes: number,
): Training & BinnedExamples {
  const width = categorical.length;
  const step = Math.ceil(labels.length / BIN_SAMPLE_ROWS);
  const spread = counting(Math.ceil(labels.length / step)).map((at) => at * step);
  const bins = fitBins(pickRows(values, width, spread), categorical, boostBins(width));
  return { matrix: new Binner(bins).apply(values), bins, labels, categorical, classes };
}

/** With many classes, each of which needs a tree in every round, the rounds are fewer and their steps longer. */
export function pilotSettings(classes: number): BoostSettings {
  const rounds = clamp(Math.floor(MAX_TREES / classes), MIN_ROUNDS, ROUNDS);
  const learningRate = Math.min(
    MAX_LEARNING_RATE,
    (DEFAULT_BOOSTING.learningRate * ROUNDS) / rounds,
  );
  return { ...DEFAULT_BOOSTING, rounds, learningRate };
}

/** Learns from a sample, and corrects the odds to those of a table whose classes have these totals. `gains` is by feature. */
export function learnPilot(
  examples: BinnedExamples,
  totals: readonly number[],
): { model: BoostedModel; gains: number[] } {
  const settings = pilotSettings(examples.classes);
  const booster = new Booster(examples, settings);
  const model = booster.learn(examples.labels.length > 0 ? settings.rounds : 0);
  const drawn = classTotals(examples);
  const shifts = asLogits(
    totals.map((total, label) => (total && drawn[label] ? total / drawn[label] : 1)),
  );
  const base = model.base.map((logit, at) => logit + shifts[at]);
  return { model: { ...model, base }, gains: [...booster.gains] };
}
