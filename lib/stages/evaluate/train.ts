import { Binner } from '../../classifiers/binner.js';
import { type FeatureBins, fitBins } from '../../classifiers/binning.js';
import type { Matrix, Training } from '../../classifiers/classifier.js';
import { CLASSIFIERS, type ClassifierName } from '../../classifiers/classifiers.js';
import { tuneWeights } from '../../classifiers/threshold.js';
import { defineTask } from '../../engine/task.js';
import { sum } from '../../math/statistics.js';
import type { Seed } from '../../methods/context.js';
import { type Curves, curvesOf } from '../../metrics/curves.js';
import { ScoreAccumulator, type Scores } from '../../metrics/score-accumulator.js';
import { concatenate } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import { type RowSource, readRows } from './row-source.js';

const BIN_SAMPLE_ROWS = 4096;

export interface TrainAndTest {
  training: RowSource;
  test: RowSource;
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

/** The share of a table's rows that a classifier has room for. */
export function trainingShare(
  sizes: readonly number[],
  features: number,
  classifier: ClassifierName,
): number {
  return Math.min(1, CLASSIFIERS[classifier].mostRows(features, sizes.length) / sum(sizes));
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
    const training = await loadTraining(scratch, trial, bins, encode);
    const predict = classifier.learn(training, seed);
    const accumulator = new ScoreAccumulator(
      decisions.map((decision) =>
        decision === 'tuned'
          ? tuneWeights(classifier, training, predict, seed)
          : new Array<number>(training.classes).fill(1),
      ),
    );
    for await (const { values, labels } of readRows(
      scratch,
      test,
      test.labels.map(() => 1),
      acrossFiles(trial),
    ))
      accumulator.add(labels, predict(encode(values)));
    return { scores: accumulator.scores, curves: curvesOf(accumulator.ranking) };
  },
);

/** Formats number their categories differently, so across two files it is the names that count. */
function acrossFiles({ training, test }: TrainAndTest): boolean {
  return training.source.name !== test.source.name;
}

function sizesOf({ labels, blocks }: RowSource): number[] {
  return labels.map((label) => sum(blocks.map(({ counts }) => counts[label])));
}

/** From real rows alone, and equally many of each class where there are enough. */
async function fitBinsOn(
  scratch: Scratch,
  trial: TrainAndTest,
): Promise<FeatureBins[] | undefined> {
  const { bins, binSampleRows = BIN_SAMPLE_ROWS } = CLASSIFIERS[trial.classifier];
  if (!bins) return undefined;
  const { training } = trial;
  const real = {
    ...training,
    blocks: training.blocks.filter(({ provenanceKey }) => !provenanceKey),
  };
  const shares = sizesOf(real).map((size) => Math.min(1, binSampleRows / size));
  const samples: Float64Array[] = [];
  for await (const { values } of readRows(scratch, real, shares, acrossFiles(trial)))
    samples.push(values);
  const categorical = training.features.map((feature) => feature.categorical);
  return fitBins(concatenate(Float64Array, samples), categorical, bins(categorical.length));
}

async function loadTraining(
  scratch: Scratch,
  trial: TrainAndTest,
  bins: FeatureBins[] | undefined,
  encode: (values: Float64Array) => Matrix,
): Promise<Training> {
  const { training: side } = trial;
  const width = side.features.length;
  const sizes = sizesOf(side);
  const share = trainingShare(sizes, width, trial.classifier);
  const rows = sum(sizes.map((size) => Math.ceil(size * share)));
  const training: Training = {
    matrix: bins ? new Uint8Array(rows * width) : new Float64Array(rows * width),
    bins,
    labels: new Uint16Array(rows),
    weights: side.classWeights && new Float32Array(rows),
    categorical: side.features.map((feature) => feature.categorical),
    classes: sizes.length,
  };
  let filled = 0;
  for await (const { values, labels, weights = [] } of readRows(
    scratch,
    side,
    sizes.map(() => share),
    acrossFiles(trial),
  )) {
    training.matrix.set(encode(values), filled * width);
    training.labels.set(labels, filled);
    training.weights?.set(weights, filled);
    filled += labels.length;
  }
  return training;
}
