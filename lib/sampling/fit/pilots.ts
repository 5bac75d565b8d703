import { Binner } from '../../classifiers/binner.js';
import { fitBins } from '../../classifiers/binning.js';
import type { BoostedModel } from '../../classifiers/boost/learn.js';
import {
  asLogits,
  type BinnedExamples,
  type BoostSettings,
  boostBins,
  boostSeconds,
  DEFAULT_BOOSTING,
  learnBoosted,
} from '../../classifiers/boost/learn.js';
import { BoostedScorer } from '../../classifiers/boost/score.js';
import { classTotals, type Training } from '../../classifiers/classifier.js';
import { type ChunkedArrays, readRange } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { pickRows } from '../../math/matrix.js';
import { counting, sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import type { MethodContext, Seed } from '../../methods/context.js';
import { type StoredModel, storeModel } from '../../methods/stored-model.js';
import { ScoreAccumulator } from '../../metrics/score-accumulator.js';
import { joinArrays, pickEntries } from '../../store/arrays.js';
import type { DrawnRows, Sample } from '../../table/points.js';
import { PILOT_FOLDS, pilotFolds } from '../priority.js';
import type { Guide, ScoredSample } from '../score/candidates.js';

const PILOT: BoostSettings = { ...DEFAULT_BOOSTING, rounds: 60 };
/** Below this ROC AUC the pilot has learned mostly noise, which would do harm. The sample is then uniform. */
const MIN_TRUSTED_AUC = 0.55;
/** A ROC AUC says nothing of a class with fewer rows. */
const MIN_RARE_ROWS = 5;
/** Below this share, it pays to draw from a part of the table. */
const MAX_PART = 0.5;
const BIN_SAMPLE_ROWS = 20_000;
const MAX_RARE_ROWS = 20_000;
const ROWS_PER_RARE_ROW = 3;
/** Of the larger classes. Where the rare one is tiny, more of them cost little and sharpen the pilot. */
const MIN_ROWS = 5000;
const MAX_CELLS = 12e6;
/** To find the bins, and to apply them. */
const SECONDS_PER_CELL = 1.5e-7;

interface Shared {
  sample: ChunkedArrays<DrawnRows>;
  categorical: readonly boolean[];
  /** By class, how many rows it stands for. */
  totals: readonly number[];
  seed: Seed;
}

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

/** Learns from the sample without one fold, and scores that fold. */
export const pilotTask = defineTask(
  'pilot',
  'train',
  async (
    { sample, categorical, totals, seed }: Shared,
    fold: number,
    { scratch, key },
  ): Promise<StoredModel> => {
    const { values, row, unit = row, label, ...corrections } = await readRange(scratch, sample);
    const { matrix, ...binned } = binSample({ values, label }, categorical, totals.length);
    const foldOf = pilotFolds(seed);
    const [fitted, held] = [false, true].map((isHeld) =>
      pickEntries(
        { matrix, label, ...corrections },
        label.length,
        counting(label.length).filter((at) => (foldOf(unit[at]) === fold) === isHeld),
      ),
    );
    const weights = fitted.weight && evenedByClass(fitted.weight, fitted.label, totals.length);
    const model = learnPilot(
      { ...binned, matrix: fitted.matrix, labels: fitted.label, weights },
      totals,
    );
    const { matrix: heldBins, ...rest } = held;
    const probabilities = new BoostedScorer(model, categorical.length).probabilities(heldBins);
    await scratch.putArrays(`${key}.held`, { ...rest, probabilities } satisfies ScoredSample);
    return storeModel(scratch, key, model, binned.bins);
  },
  ({ sample, categorical }, _, { key }) => {
    const cells = sample.length * categorical.length;
    const fitted = sample.length * (1 - 1 / PILOT_FOLDS);
    const seconds = cells * SECONDS_PER_CELL + boostSeconds(fitted, categorical.length, PILOT);
    return { seconds, bytes: 8 * cells, writes: 3, result: { key } };
  },
);

/** Weights that average 1 in each class, so that the sample stays as balanced as it was drawn. */
function evenedByClass(weights: Float64Array, labels: Uint16Array, classes: number): Float32Array {
  const given = Float32Array.from(weights);
  const [rows, totals] = [undefined, given].map((each) =>
    classTotals({ labels, classes, weights: each }),
  );
  return given.map((weight, at) => (weight * rows[labels[at]]) / (totals[labels[at]] || 1));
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

/** Learns from a sample, and corrects the odds to those of a table whose classes have these totals. */
export function learnPilot(examples: BinnedExamples, totals: readonly number[]): BoostedModel {
  const model = learnBoosted(examples, {
    ...PILOT,
    rounds: examples.labels.length > 0 ? PILOT.rounds : 0,
  });
  const drawn = classTotals(examples);
  const shifts = asLogits(
    totals.map((total, label) => (total && drawn[label] ? total / drawn[label] : 1)),
  );
  return { ...model, base: model.base.map((logit, at) => logit + shifts[at]) };
}

/** The rows that a guide is learned from or judged on. `reference` is the size of the rare class. */
export async function guideSample(
  context: MethodContext,
  reference: number,
  { column, key }: { column?: string; key?: string[] } = {},
): Promise<ChunkedArrays<DrawnRows>> {
  const sizes = context.classes.map(({ count }) => count);
  const features = column === undefined ? context.learnerCategorical.length : 1;
  const wanted = pilotSizes(sizes, features, reference);
  if (key) return context.sample(wanted, { key });
  // A class that is smaller still has little bearing on which rows stay.
  const share = Math.max(
    ...wanted.map((rows, label) => (sizes[label] >= reference ? rows / sizes[label] : 0)),
  );
  return (await context.part(share < MAX_PART ? share : 1)).sample(wanted, { column });
}

/** Models that are cross-fitted: a row's probabilities come from the one that has not seen it. Their rows and folds follow any `key`. */
export async function trainPilots(
  context: MethodContext,
  reference: number,
  key?: string[],
): Promise<Guide> {
  const { planner, learnerCategorical: categorical, classTotals: totals, seed } = context;
  const { scratch } = planner;
  const sample = await guideSample(context, reference, { key });
  const models = await planner.map(
    pilotTask,
    { sample, categorical, totals, seed },
    sequence(PILOT_FOLDS),
  );
  const judged = await judgeGuide(context, async () =>
    joinArrays(
      await Promise.all(
        models.map((model) => scratch.getArrays<ScoredSample>(`${model.key}.held`)),
      ),
    ),
  );
  return { ...judged, models };
}

export function judgeGuide(
  { planner, classes }: MethodContext,
  load: () => Promise<ScoredSample>,
): Promise<Omit<Guide, 'models'>> {
  const untrusted = classes.map(() => 0);
  return planner.once(
    'guide',
    async (scoredKey) => {
      const scored = await load();
      await planner.scratch.putArrays(scoredKey, scored);
      const rocAuc = rocAucOf(scored, classes.length);
      const meanErrors = isTrusted(rocAuc) ? meanErrorsOf(scored, classes.length) : untrusted;
      return { rocAuc, scoredKey, meanErrors };
    },
    (scoredKey) => ({ rocAuc: 1, scoredKey, meanErrors: untrusted }),
  );
}

export function isTrusted(rocAuc: number | null): boolean {
  return rocAuc !== null && rocAuc >= MIN_TRUSTED_AUC;
}

/** Weights count, since an earlier guided sample holds mostly rows that are hard to tell apart. */
function rocAucOf({ label, probabilities, weight }: ScoredSample, classes: number): number | null {
  const rows = classTotals({ labels: label, classes });
  const judged = sequence(classes).filter((each) => rows[each] >= MIN_RARE_ROWS);
  if (judged.length < 2) return null;
  const accumulator = new ScoreAccumulator([rows.map(() => 1)], classes === 2 ? [1] : judged);
  accumulator.add(label, probabilities, weight);
  return accumulator.scores[0].rocAuc;
}

function meanErrorsOf({ label, probabilities, weight }: ScoredSample, classes: number): number[] {
  const [errors, totals] = [new Float64Array(classes), new Float64Array(classes)];
  for (const [at, each] of label.entries()) {
    errors[each] += (weight?.[at] ?? 1) * (1 - probabilities[at * classes + each]);
    totals[each] += weight?.[at] ?? 1;
  }
  return Array.from(errors, (error, each) => error / totals[each] || 0);
}
