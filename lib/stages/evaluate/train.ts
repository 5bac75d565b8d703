import { type FeatureBins, fitBins } from '../../classifiers/binning.js';
import {
  CLASSIFIER_LIMITS,
  type ClassifierName,
  encode,
  type Training,
  train,
} from '../../classifiers/classifiers.js';
import { decide, tuneWeights } from '../../classifiers/threshold.js';
import { defineTask } from '../../engine/task.js';
import { codecFor } from '../../formats/registry.js';
import type { Source } from '../../formats/source.js';
import { pickRows } from '../../math/matrix.js';
import { KeyedRandom } from '../../math/random.js';
import { sum } from '../../math/statistics.js';
import type { Seed } from '../../methods/context.js';
import { ScoreAccumulator, type Scores } from '../../metrics/score-accumulator.js';
import { concatenate } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import { UNLABELLED } from '../../table/classes.js';
import type { Feature } from '../../table/schema.js';
import { type Block, labelsOf } from '../table.js';

const BIN_SAMPLE_ROWS = 4096;

/** Rows to train or to test on. `labels` maps the table's classes to the training table's. */
export interface RowSource {
  source: Source;
  features: Feature[];
  blocks: Block[];
  labels: number[];
}

export interface TrainAndTest {
  training: RowSource;
  test: RowSource;
  classifier: ClassifierName;
  /** Whether to score a second time, with a threshold tuned on the training rows. */
  tune: boolean;
  seed: Seed;
}

/** The share of a table's rows that a classifier has room for. */
export function trainingShare(rows: number, features: number, classifier: ClassifierName): number {
  return Math.min(1, CLASSIFIER_LIMITS[classifier].cells / (rows * features));
}

/** Trains one classifier on one table, and scores it on another. */
export const trainTask = defineTask(
  'train',
  'train',
  async (
    { training, test, classifier, tune, seed }: TrainAndTest,
    _: null,
    { scratch },
  ): Promise<Scores[]> => {
    // Formats number their categories differently, so across two files it is the names that count.
    const byName = training.source.name !== test.source.name;
    const rowsOf = (
      side: RowSource,
      shares: number[],
      blocks = side.blocks,
    ): AsyncIterable<LabelledRows> => readRows(scratch, { ...side, blocks }, shares, byName);
    const categorical = training.features.map((feature) => feature.categorical);
    const sizesIn = (blocks: Block[]): number[] =>
      training.labels.map((label) => sum(blocks.map(({ counts }) => counts[label])));

    let bins: FeatureBins[] | undefined;
    if (CLASSIFIER_LIMITS[classifier].bins > 0) {
      const real = training.blocks.filter(({ provenanceKey }) => !provenanceKey);
      const samples: Float64Array[] = [];
      for await (const { values } of rowsOf(
        training,
        sizesIn(real).map((size) => Math.min(1, BIN_SAMPLE_ROWS / size)),
        real,
      ))
        samples.push(values);
      bins = fitBins(
        concatenate(Float64Array, samples),
        categorical,
        CLASSIFIER_LIMITS[classifier].bins,
      );
    }

    const sizes = sizesIn(training.blocks);
    const share = trainingShare(sum(sizes), categorical.length, classifier);
    const rows = sum(sizes.map((size) => Math.ceil(size * share)));
    const matrix = bins
      ? new Uint8Array(rows * categorical.length)
      : new Float64Array(rows * categorical.length);
    const set: Training = {
      matrix,
      labels: new Uint16Array(rows),
      categorical,
      classes: sizes.length,
    };
    let filled = 0;
    for await (const { values, labels } of rowsOf(
      training,
      sizes.map(() => share),
    )) {
      matrix.set(encode(values, bins), filled * categorical.length);
      set.labels.set(labels, filled);
      filled += labels.length;
    }

    const predict = train(classifier, set, seed);
    const rules = [sizes.map(() => 1), ...(tune ? [tuneWeights(predict, set)] : [])];
    const keepers = rules.map(() => new ScoreAccumulator(sizes.length));
    const probabilities = new Float64Array(sizes.length);
    for await (const { values, labels } of rowsOf(
      test,
      test.labels.map(() => 1),
    )) {
      const encoded = encode(values, bins);
      for (let row = 0; row < labels.length; row++) {
        predict(encoded, row * categorical.length, probabilities);
        for (let rule = 0; rule < rules.length; rule++)
          keepers[rule].add(labels[row], decide(probabilities, rules[rule]), probabilities);
      }
    }
    return keepers.map(({ scores }) => scores);
  },
);

interface LabelledRows {
  values: Float64Array;
  labels: Uint16Array;
}

/** A side's rows, block by block. Of each class it takes an evenly spaced share. */
async function* readRows(
  scratch: Scratch,
  side: RowSource,
  shares: number[],
  byName: boolean,
): AsyncIterable<LabelledRows> {
  const seen = new Float64Array(shares.length);
  for (const block of side.blocks.filter(({ rows, removed }) => rows > removed)) {
    const all = await labelsOf(scratch, block);
    const rows = new Int32Array(all.length);
    let count = 0;
    for (let row = 0; row < all.length; row++) {
      const label = all[row];
      if (
        label >= UNLABELLED ||
        Math.ceil(seen[label]++ * shares[label]) === Math.ceil(seen[label] * shares[label])
      )
        continue;
      rows[count] = row;
      all[count++] = side.labels[label];
    }
    const read = (): Promise<Float64Array> => featuresIn(scratch, side, block, byName);
    // Every fold and method reads the input's blocks. A synthetic block is read once.
    const values = await (block.provenanceKey
      ? read()
      : scratch.cached(
          `features/${block.span.location}@${block.span.start}`,
          read,
          ({ byteLength }) => byteLength,
        ));
    yield {
      values:
        count === block.rows
          ? values
          : pickRows(values, side.features.length, rows.subarray(0, count)),
      labels: all.subarray(0, count),
    };
  }
}

async function featuresIn(
  scratch: Scratch,
  { source, features }: RowSource,
  { span }: Block,
  byName: boolean,
): Promise<Float64Array> {
  const codec = codecFor(source);
  const bytes = await scratch.store.get(span);
  const values = codec.features(bytes, features);
  for (const [axis, { column, categorical }] of features.entries()) {
    if (!byName || !categorical) continue;
    const codeOf = (draws: KeyedRandom): number =>
      (draws.bits(0, 0) >>> 12) * 2 ** 32 + draws.bits(1, 0);
    const codes = new Map(
      [...codec.categories(bytes, column)].map(([code, name]) => [
        code,
        codeOf(new KeyedRandom(name)),
      ]),
    );
    for (let at = axis; at < values.length; at += features.length)
      values[at] = codes.get(values[at]) ?? Number.NaN;
  }
  return values;
}
