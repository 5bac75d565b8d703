import type { FeatureBins } from '../../classifiers/binning.js';
import { type EncodedModel, encodeModel } from '../../classifiers/boost/encode.js';
import { boostSeconds } from '../../classifiers/boost/learn.js';
import { binSample, learnPilot, PILOT } from '../../classifiers/boost/pilot.js';
import { BoostedScorer } from '../../classifiers/boost/score.js';
import { classTotals } from '../../classifiers/classifier.js';
import { type ChunkedArrays, readRange } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { counting, sequence } from '../../math/sequences.js';
import type { Seed } from '../../methods/context.js';
import { classWeightTotals } from '../../stages/blocks/weights.js';
import { joinArrays, pickEntries } from '../../store/arrays.js';
import type { DrawnRows } from '../../table/points.js';
import { learnerFeaturesOf, type Schema } from '../../table/schema.js';
import type { Population } from '../population.js';
import { PILOT_FOLDS, pilotFolds } from '../priority.js';
import type { Pilots } from '../sampler.js';
import { drawPilotSample } from './draw.js';
import { type FittedGuide, type HeldOutRows, judgeGuide } from './judge.js';

/** What it takes to find the bins and to apply them. */
const SECONDS_PER_CELL = 1.5e-7;

interface Shared {
  sample: ChunkedArrays<DrawnRows>;
  categorical: readonly boolean[];
  /** By class, how many rows it stands for. */
  totals: readonly number[];
  seed: Seed;
}

interface TrainedPilot {
  model: EncodedModel;
  /** All folds have the same, so only the first returns them. */
  bins: readonly FeatureBins[];
  /** Where the fold is stored, as `HeldOutRows`. */
  key: string;
}

/** Learns from the sample without one fold, and scores that fold. */
export const pilotTask = defineTask(
  'pilot',
  'train',
  async (
    { sample, categorical, totals, seed }: Shared,
    fold: number,
    { scratch, key },
  ): Promise<TrainedPilot> => {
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
    await scratch.putArrays(key, { ...rest, probabilities } satisfies HeldOutRows);
    return { model: encodeModel(model), bins: fold === 0 ? binned.bins : [], key };
  },
  ({ sample, categorical }, _, { key }) => {
    const cells = sample.length * categorical.length;
    const fitted = sample.length * (1 - 1 / PILOT_FOLDS);
    const seconds = cells * SECONDS_PER_CELL + boostSeconds(fitted, categorical.length, PILOT);
    const model = { base: '', sizes: '', splits: '', values: '' };
    return { seconds, bytes: 8 * cells, writes: 2, result: { model, bins: [], key } };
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

/** The features that a learner sees, by name. */
export function namedFeatures(schema: Schema): Pilots['features'] {
  return learnerFeaturesOf(schema).map(({ column, categorical }) => ({
    name: schema.columns[column].name,
    type: categorical ? 'categorical' : 'numeric',
  }));
}

/** The pilots are cross-fitted: a row's probabilities come from the one that has not seen it. Their rows and folds follow any `key`. */
export async function trainPilots(population: Population, key?: string[]): Promise<FittedGuide> {
  const { planner, table, seed } = population;
  const features = learnerFeaturesOf(table.schema);
  const shared = {
    sample: await drawPilotSample(population, features, key),
    categorical: features.map(({ categorical }) => categorical),
    totals: classWeightTotals(table),
    seed,
  };
  const trained = await planner.map(pilotTask, shared, sequence(PILOT_FOLDS));
  const pilots = {
    features: namedFeatures(table.schema),
    bins: trained[0].bins,
    models: trained.map(({ model }) => model),
  };
  return judgeGuide(population, { pilots }, async () =>
    joinArrays(
      await Promise.all(trained.map(({ key }) => planner.scratch.getArrays<HeldOutRows>(key))),
    ),
  );
}
