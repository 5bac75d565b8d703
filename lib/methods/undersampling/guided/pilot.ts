import { Binner } from '../../../classifiers/binner.js';
import { fitBins } from '../../../classifiers/binning.js';
import {
  asLogits,
  type BinnedExamples,
  type BoostSettings,
  boostBins,
  learnBoosted,
  USUAL_BOOSTING,
} from '../../../classifiers/boost/learn.js';
import { BoostedScorer } from '../../../classifiers/boost/score.js';
import { classTotals, holdOut, type Training } from '../../../classifiers/classifier.js';
import { type ChunkedArrays, readRange } from '../../../engine/chunked-arrays.js';
import { defineTask } from '../../../engine/task.js';
import { pickRows } from '../../../math/matrix.js';
import { counting } from '../../../math/sequences.js';
import { sum } from '../../../math/statistics.js';
import { ScoreAccumulator } from '../../../metrics/score-accumulator.js';
import type { Scratch } from '../../../store/scratch.js';
import type { Sample } from '../../../table/points.js';
import { type StoredModel, storeModel } from '../../stored-model.js';

const PILOT: BoostSettings = { ...USUAL_BOOSTING, rounds: 60 };
/** Below this ROC AUC the pilot has learned mostly noise, which would do harm. The sample is then uniform. */
const LEAST_TRUSTED_AUC = 0.55;
const HELD_OUT_PARTS = 5;
const BIN_SAMPLE_ROWS = 20_000;
const MOST_RARE_ROWS = 20_000;
const ROWS_PER_RARE_ROW = 3;
/** Of the larger classes. Where the rare one is tiny, more of them cost little and sharpen the pilot. */
const LEAST_ROWS = 5000;
const MOST_CELLS = 12e6;
const SECONDS_PER_CELL = 6e-7;

export interface Pilot {
  model: StoredModel;
  /** On rows that it did not learn from. Null where they were too few. */
  rocAuc: number | null;
}

interface Shared {
  sample: ChunkedArrays<Sample>;
  categorical: readonly boolean[];
  /** Each class's rows in the table. */
  sizes: number[];
}

/** How many rows of each class the pilot learns from. */
export function pilotSizes(sizes: readonly number[], features: number): number[] {
  const smallest = Math.min(...sizes.filter(Boolean));
  const rare = Math.min(MOST_RARE_ROWS, smallest);
  const wanted = sizes.map((size) =>
    Math.min(size, size === smallest ? rare : Math.max(LEAST_ROWS, ROWS_PER_RARE_ROW * rare)),
  );
  const cells = sum(wanted) * features * (sizes.length > 2 ? sizes.length : 1);
  return wanted.map((rows) => Math.ceil(rows * Math.min(1, MOST_CELLS / cells)));
}

export const pilotTask = defineTask(
  'pilot',
  'train',
  async ({ sample, categorical, sizes }: Shared, _: null, { scratch, key }): Promise<Pilot> => {
    const examples = binSample(await readRange(scratch, sample), categorical, sizes.length);
    const rocAuc = heldOutAuc(examples);
    const rounds = rocAuc !== null && rocAuc >= LEAST_TRUSTED_AUC ? PILOT.rounds : 0;
    return { model: await storePilot(scratch, key, examples, sizes, rounds), rocAuc };
  },
  ({ sample, categorical }, _, { key }) => {
    const cells = sample.length * categorical.length;
    return {
      seconds: cells * SECONDS_PER_CELL,
      bytes: 8 * cells,
      result: { model: { key }, rocAuc: null },
    };
  },
);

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

/** Learns from a sample, and corrects the odds to those of a table whose classes have these sizes. */
export function storePilot(
  scratch: Scratch,
  key: string,
  examples: Training & BinnedExamples,
  sizes: readonly number[],
  rounds = PILOT.rounds,
): Promise<StoredModel> {
  const model = learnBoosted(examples, { ...PILOT, rounds });
  const drawn = classTotals(examples);
  const shifts = asLogits(sizes.map((size, label) => size / drawn[label] || 1));
  const base = model.base.map((logit, at) => logit + shifts[at]);
  return storeModel(scratch, key, { ...model, base }, examples.bins);
}

function heldOutAuc(examples: Training & BinnedExamples): Pilot['rocAuc'] {
  const { fitted, held } = holdOut(examples, HELD_OUT_PARTS - 1, HELD_OUT_PARTS);
  if (new Set(held.labels).size < 2) return null;
  const scorer = new BoostedScorer(
    learnBoosted(fitted as BinnedExamples, PILOT),
    examples.categorical.length,
  );
  const accumulator = new ScoreAccumulator([new Array<number>(examples.classes).fill(1)]);
  accumulator.add(held.labels, scorer.probabilities(held.matrix as Uint8Array));
  return accumulator.scores[0].rocAuc;
}
