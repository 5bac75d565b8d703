// One trial: boosted trees learn from a sample of one size, and are tested on a fold that they have not seen.

import type { FeatureBins } from '../../classifiers/binning.js';
import { boostUntilNoGain } from '../../classifiers/boost/early-stopping.js';
import {
  type BinnedExamples,
  type BoostSettings,
  boostSeconds,
} from '../../classifiers/boost/learn.js';
import { type ChunkedArrays, readRange } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { exp } from '../../kernels/math-kernel.js';
import { KeyedRandom } from '../../math/random.js';
import { counting, sequence } from '../../math/sequences.js';
import type { Seed } from '../../methods/context.js';
import { ScoreAccumulator } from '../../metrics/score-accumulator.js';
import type { PartScores } from '../../metrics/size-rule.js';
import { pickEntries } from '../../store/arrays.js';
import { type Candidates, correctionsAt } from '../priority.js';

export const TRIAL_FOLDS = 3;
/** A fold is scored in parts, whose differences show the noise. */
const PARTS_PER_FOLD = 3;
export const TEST_PARTS = TRIAL_FOLDS * PARTS_PER_FOLD;
/** This is LightGBM as people train it, with steps twice as long, so that half the rounds do. */
const TRIAL_BOOSTING: BoostSettings = {
  rounds: 200,
  leaves: 31,
  learningRate: 0.2,
  l2: 10,
  leastLeafRows: 50,
};
const LIKELY_ROUNDS = 80;

export interface TrialDesign {
  candidates: ChunkedArrays<Candidates>;
  bins: readonly FeatureBins[];
  seed: Seed;
  /** The share of the candidates that take part. */
  share: number;
  /** By class, the least priority of a test row. It is the same in every trial. */
  testThresholds: number[];
  /** The classes whose average precision counts. */
  judged: number[];
  /** For a dry run. */
  features: number;
}

export interface Trial {
  /** The most rows of a class in the sample, before it is cut to the share and the test rows are taken out. */
  cap: number;
  /** Whether the sample ignores the guide. */
  uniform: boolean;
  fold: number;
}

type TrialRows = Candidates & { bins: Uint8Array };

/** Returns the scores of each part of the fold. */
export const trialTask = defineTask(
  'ladder',
  'train',
  async (
    design: TrialDesign,
    { cap, uniform, fold }: Trial,
    { scratch },
  ): Promise<PartScores[]> => {
    const { bins, testThresholds, judged, share } = design;
    const all = (await readRange(scratch, design.candidates)) as TrialRows;
    const draws = new KeyedRandom(...design.seed, 'ladder');
    const parts = Int32Array.from(all.unit ?? all.row, (unit) =>
      draws.unit(unit, 0) < share ? draws.below(TEST_PARTS, unit, 1) : -1,
    );
    const isTested = (at: number): boolean => parts[at] % TRIAL_FOLDS === fold;
    const rowsWhere = (test: (at: number) => boolean): Int32Array =>
      counting(parts.length).filter((at) => parts[at] >= 0 && test(at));

    const ranked = uniform ? withoutGuide(all) : all;
    const thresholds = testThresholds.map((_, label) => thresholdFor(ranked, label, cap));
    const trained = rowsWhere(
      (at) => !isTested(at) && ranked.priority[at] > thresholds[all.label[at]],
    );
    const training = pickEntries(ranked, parts.length, trained);
    const tested = rowsWhere(
      (at) => isTested(at) && all.priority[at] >= testThresholds[all.label[at]],
    );
    const test = pickEntries({ ...all, part: parts }, parts.length, tested);
    const weights = correctionsAt(test, testThresholds).weight.map(
      (weight, at) => weight * (test.weight?.[at] ?? 1),
    );
    const probabilities = boostUntilNoGain(
      {
        matrix: training.bins,
        labels: training.label,
        bins,
        classes: thresholds.length,
        ...trainingCorrections(training, thresholds),
      },
      TRIAL_BOOSTING,
      { matrix: test.bins, labels: test.label, weights },
    );

    return sequence(PARTS_PER_FOLD).map((part) => {
      const accumulator = new ScoreAccumulator([thresholds.map(() => 1)], judged);
      const own = weights.map((weight, at) =>
        test.part[at] === part * TRIAL_FOLDS + fold ? weight : 0,
      );
      accumulator.add(test.label, probabilities, own);
      const [{ averagePrecision, logLoss, predictedOverTrue }] = accumulator.scores;
      return { averagePrecision, logLoss, predictedOverTrue };
    });
  },
  ({ candidates, features, share }, { cap }) => ({
    seconds: boostSeconds(share * Math.min(cap, candidates.length), features, {
      ...TRIAL_BOOSTING,
      rounds: LIKELY_ROUNDS,
    }),
    bytes: (40 + features) * candidates.length,
    writes: 0,
    result: sequence(PARTS_PER_FOLD).map(() => ({
      averagePrecision: 1,
      logLoss: 0,
      predictedOverTrue: 1,
    })),
  }),
);

/** The same rows with the same draws, as if all were equally important. */
function withoutGuide(rows: TrialRows): TrialRows {
  const { priority, importance, label } = rows;
  const width = importance.length / label.length;
  return {
    ...rows,
    priority: priority.map(
      (each, at) => each / importance[width > 1 ? at * width + label[at] : at],
    ),
    importance: importance.map(() => 1),
  };
}

/** The priority that `cap` of a class's candidates exceed, or 0 if it has no more. */
function thresholdFor({ priority, label: labels }: Candidates, label: number, cap: number): number {
  const sorted = priority.filter((_, at) => labels[at] === label).sort();
  return sorted[sorted.length - 1 - cap] ?? 0;
}

/** What the user would train with: offsets and the rows' own weights, or else the whole weights. */
function trainingCorrections(
  rows: Candidates,
  thresholds: readonly number[],
): Pick<BinnedExamples, 'weights' | 'offsets'> {
  const { weight, offsets } = correctionsAt(rows, thresholds);
  if (!offsets)
    return {
      weights: Float32Array.from(weight, (factor, at) => factor * (rows.weight?.[at] ?? 1)),
    };
  const earlier = (cell: number): number => rows.offsets?.[cell] ?? 0;
  return {
    weights:
      rows.weight &&
      Float32Array.from(
        rows.weight,
        (whole, at) => whole * exp(earlier(at * thresholds.length + rows.label[at])),
      ),
    offsets: Float32Array.from(offsets, (offset, cell) => offset + earlier(cell)),
  };
}
