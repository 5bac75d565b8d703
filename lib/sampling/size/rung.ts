// One rung of the ladder: boosted trees learn from a sample of one size, and are tested on other rows.

import type { FeatureBins } from '../../classifiers/binning.js';
import type { BinnedExamples } from '../../classifiers/boost/learn.js';
import { boostSeconds, DEFAULT_BOOSTING, learnBoosted } from '../../classifiers/boost/learn.js';
import { BoostedScorer } from '../../classifiers/boost/score.js';
import type { ChunkedArrays } from '../../engine/chunked-arrays.js';
import { readRange } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { KeyedRandom } from '../../math/random.js';
import { counting, sequence } from '../../math/sequences.js';
import type { Seed } from '../../methods/context.js';

import type { PartScores } from '../../metrics/ladder.js';
import { ScoreAccumulator } from '../../metrics/score-accumulator.js';
import { pickEntries } from '../../store/arrays.js';
import type { Candidates } from '../priority.js';
import { correctionsAt } from '../priority.js';

export const TEST_PARTS = 5;

export interface RungTrials {
  candidates: ChunkedArrays<Candidates>;
  bins: readonly FeatureBins[];
  /** For the estimate. */
  features: number;
  rareRows: number;
  seed: Seed;
  /** By class, the least priority of a test row. It is the same on every rung. */
  testThresholds: number[];
  /** The classes whose average precision counts. */
  judged: number[];
  /** The share of the rows that is trained on, where the rest is the test. Without it, each part is tested in turn. */
  trainingShare?: number;
}

export interface RungTrial {
  /** The most rows of a class in the sample, before the test rows are taken out. */
  cap: number;
  /** The one part to test on, and not to train on. */
  part?: number;
}

/** Returns the scores of each part that it tests on. */
export const rungTask = defineTask(
  'ladder',
  'train',
  async (shared: RungTrials, { cap, part }: RungTrial, { scratch }): Promise<PartScores[]> => {
    const { bins, testThresholds, judged, trainingShare = 0 } = shared;
    const all = await readRange(scratch, shared.candidates);

    const draws = new KeyedRandom(...shared.seed, 'ladder');
    const parts = Int32Array.from(all.row, (row) =>
      draws.unit(row, 0) < trainingShare ? -1 : draws.below(TEST_PARTS, row, 1),
    );
    const where = (
      test: (at: number) => boolean,
    ): Required<Pick<Candidates, 'bins'>> & Candidates =>
      pickEntries(all, parts.length, counting(parts.length).filter(test)) as Required<Candidates>;

    const thresholds = testThresholds.map((_, label) => thresholdFor(all, label, cap));
    const training = where(
      (at) =>
        all.priority[at] > thresholds[all.label[at]] &&
        (part === undefined ? parts[at] < 0 : parts[at] !== part),
    );
    const examples = {
      matrix: training.bins,
      labels: training.label,
      bins,
      classes: thresholds.length,
    };
    const model = learnBoosted(
      { ...examples, ...trainingCorrections(training, thresholds) },
      DEFAULT_BOOSTING,
    );
    const scorer = new BoostedScorer(model, bins.length);

    return (part === undefined ? sequence(TEST_PARTS) : [part]).map((tested) => {
      const test = where(
        (at) => parts[at] === tested && all.priority[at] >= testThresholds[all.label[at]],
      );
      const weights = correctionsAt(test, testThresholds).weight.map(
        (weight, at) => weight * (test.weight?.[at] ?? 1),
      );
      const accumulator = new ScoreAccumulator([testThresholds.map(() => 1)], judged);
      accumulator.add(test.label, scorer.probabilities(test.bins), weights);
      const [{ averagePrecision, logLoss, predictedOverTrue }] = accumulator.scores;
      return { averagePrecision, logLoss, predictedOverTrue };
    });
  },
  ({ candidates, features, rareRows, trainingShare = 1 - 1 / TEST_PARTS }, { cap, part }) => ({
    seconds: boostSeconds(
      trainingShare * Math.min(cap + rareRows, candidates.length),
      features,
      DEFAULT_BOOSTING,
    ),
    bytes: (40 + features) * candidates.length,
    writes: 0,
    result: sequence(part === undefined ? TEST_PARTS : 1).map(() => ({
      averagePrecision: 1,
      logLoss: 1,
      predictedOverTrue: 1,
    })),
  }),
);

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
        (whole, at) => whole * Math.exp(earlier(at * thresholds.length + rows.label[at])),
      ),
    offsets: Float32Array.from(offsets, (offset, cell) => offset + earlier(cell)),
  };
}
