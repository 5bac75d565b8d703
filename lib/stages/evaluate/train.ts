import { Binner } from '../../classifiers/binner.js';
import { type FeatureBins, fitBins } from '../../classifiers/binning.js';
import type { Matrix, Training } from '../../classifiers/classifier.js';
import { CLASSIFIERS, type ClassifierName } from '../../classifiers/classifiers.js';
import { tuneWeights } from '../../classifiers/threshold.js';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { sum } from '../../math/statistics.js';
import { type Message, mention, message } from '../../messages.js';
import type { Seed } from '../../methods/context.js';
import { type Curves, curvesOf } from '../../metrics/curves.js';
import { ScoreAccumulator, type Scores } from '../../metrics/score-accumulator.js';
import { concatenate } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import { rowSampler } from '../blocks/row-draw.js';
import { gatherRows, rowsIn, sizesOf } from './gather.js';
import { type RowSample, type RowSource, readRows } from './row-source.js';

const BIN_SAMPLE_ROWS = 4096;
/** About as many as a function reads and scores in five minutes. */
const MAX_TEST_CELLS = 5e8;
/** For `boost`, the slowest classifier. */
const SECONDS_PER_CELL = 1e-6;

export interface TrainAndTest {
  training: RowSample;
  test: RowSample;
  /** The rows to fit bins on, for a classifier that has them. */
  binning?: RowSample;
  classifier: ClassifierName;
  /** How probabilities become classes: by the greatest, or by a threshold tuned on the training rows. Each is scored. */
  decisions: ('greatest' | 'tuned')[];
  seed: Seed;
}

export interface Tested {
  /** By decision. */
  scores: Scores[];
  curves?: Curves;
}

/** Trains one classifier on one table, and scores it on another. */
export const trainTask = defineTask(
  'train',
  'train',
  async (trial: TrainAndTest, _: null, { scratch }): Promise<Tested> => {
    const { test, decisions, seed } = trial;
    const classifier = CLASSIFIERS[trial.classifier];
    const bins = await fitBinsOn(scratch, trial);
    const binner = bins && new Binner(bins);
    const encode = (values: Float64Array): Matrix => binner?.apply(values) ?? values;
    const training = await loadTraining(scratch, trial.training, bins, encode);
    const predict = classifier.learn(training, seed);
    const accumulator = new ScoreAccumulator(
      decisions.map((decision) =>
        decision === 'tuned'
          ? tuneWeights(classifier, training, predict, seed)
          : new Array<number>(training.classes).fill(1),
      ),
    );
    for await (const { values, labels, weight } of readRows(scratch, test))
      accumulator.add(labels, predict(encode(values)), weight);
    return { scores: accumulator.scores, curves: curvesOf(accumulator.ranking) };
  },
  ({ training, test }) => {
    const cells = training.features.length * (rowsIn(training) + rowsIn(test));
    return { seconds: SECONDS_PER_CELL * cells, bytes: 8 * cells, result: { scores: [] } };
  },
);

/** Trains and tests on as many rows as there is room for, and warns where that is not all. */
export async function trainAndTest(
  planner: Planner,
  sides: Record<'training' | 'test', RowSource>,
  how: Pick<TrainAndTest, 'classifier' | 'decisions' | 'seed'>,
): Promise<Tested> {
  const { mostRows, bins, binSampleRows = BIN_SAMPLE_ROWS } = CLASSIFIERS[how.classifier];
  const { features, labels, source, blocks } = sides.training;
  const byName = source.name !== sides.test.source.name;
  const sampled = (side: RowSource, limitFor: (size: number) => number): RowSample => {
    const sizes = sizesOf(side);
    return { ...side, byName, sampler: rowSampler(sizes, sizes.map(limitFor), how.seed) };
  };
  const within = (side: RowSource, rows: number, warning: Message): RowSample => {
    const share = Math.min(1, rows / sum(sizesOf(side)));
    if (share < 1) planner.warn(warning);
    return sampled(side, (size) => Math.ceil(share * size));
  };
  // Bins come from real rows alone, and equally many of each class where there are enough.
  const real = {
    ...sides.training,
    classWeights: undefined,
    classOffsets: undefined,
    blocks: blocks.filter(({ provenanceKey }) => !provenanceKey),
  };
  const samples = [
    within(
      sides.training,
      mostRows(features.length, labels.length),
      message`TRAINING_SAMPLED: ${mention('classifier', how.classifier)} has no room for all rows, and learns from an even sample of each class.`,
    ),
    within(
      sides.test,
      MAX_TEST_CELLS / features.length,
      message`TEST_SAMPLED: The test rows are too many to score, so the scores are from an even sample of each class.`,
    ),
    ...(bins ? [sampled(real, () => binSampleRows)] : []),
  ];
  const [training, test, binning] = await planner.each(samples, (sample, branch) =>
    gatherRows(branch, sample),
  );
  return (await planner.map(trainTask, { ...how, training, test, binning }, [null]))[0];
}

async function fitBinsOn(
  scratch: Scratch,
  { classifier, binning }: TrainAndTest,
): Promise<FeatureBins[] | undefined> {
  const { bins } = CLASSIFIERS[classifier];
  if (!bins || !binning) return undefined;
  const samples: Float64Array[] = [];
  for await (const { values } of readRows(scratch, binning)) samples.push(values);
  const categorical = binning.features.map((feature) => feature.categorical);
  return fitBins(concatenate(Float64Array, samples), categorical, bins(categorical.length));
}

async function loadTraining(
  scratch: Scratch,
  side: RowSample,
  bins: FeatureBins[] | undefined,
  encode: (values: Float64Array) => Matrix,
): Promise<Training> {
  const [width, rows] = [side.features.length, rowsIn(side)];
  const training: Training = {
    matrix: bins ? new Uint8Array(rows * width) : new Float64Array(rows * width),
    bins,
    labels: new Uint16Array(rows),
    weights: side.classWeights && new Float32Array(rows),
    offsets: side.classOffsets && new Float32Array(rows * side.labels.length),
    categorical: side.features.map((feature) => feature.categorical),
    classes: side.labels.length,
  };
  let filled = 0;
  for await (const { values, labels, weight, offsets } of readRows(scratch, side)) {
    training.matrix.set(encode(values), filled * width);
    training.labels.set(labels, filled);
    // Offsets stand in for the part of a weight that comes from sampling.
    const weights = offsets
      ? weight?.map((whole, at) => whole * Math.exp(offsets[at * training.classes + labels[at]]))
      : weight;
    training.weights?.set(weights ?? [], filled);
    training.offsets?.set(offsets ?? [], filled * training.classes);
    filled += labels.length;
  }
  return training;
}
