import type { FeatureBins } from '../../classifiers/binning.js';
import { type EncodedModel, encodeModel } from '../../classifiers/boost/encode.js';
import { boostSeconds } from '../../classifiers/boost/learn.js';
import { binSample, learnPilot, pilotSettings } from '../../classifiers/boost/pilot.js';
import { BoostedScorer } from '../../classifiers/boost/score.js';
import { evenedByClass } from '../../classifiers/classifier.js';
import { findLeaks, type Leak } from '../../classifiers/leaks.js';
import { type ChunkedArrays, readRange } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { counting, sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import type { Seed } from '../../methods/context.js';
import type { PilotFindings } from '../../methods/details.js';
import { unitColumnsOf } from '../../stages/blocks/units.js';
import { classWeightTotals } from '../../stages/blocks/weights.js';
import { reportLeaks } from '../../stages/profile/leaks.js';
import { joinArrays, pickEntries } from '../../store/arrays.js';
import type { DrawnRows } from '../../table/points.js';
import { learnerFeaturesOf, type Schema } from '../../table/schema.js';
import { foldAxesOf, foldsOfBins, PILOT_FOLDS, pilotFolds } from '../folds.js';
import type { Population } from '../population.js';
import type { Pilots } from '../sampler.js';
import { exampleRows } from '../saved/categories.js';
import { drawPilotSample } from './draw.js';
import { type FittedGuide, type HeldOutRows, judgeGuide } from './judge.js';

/** What it takes to find the bins and to apply them. */
const SECONDS_PER_CELL = 1.5e-7;

const LEADING_COLUMNS = 12;

interface Shared {
  sample: ChunkedArrays<DrawnRows>;
  categorical: readonly boolean[];
  /** By class, how many rows it stands for. */
  totals: readonly number[];
  seed: Seed;
  /** Whether the pilots will be saved. */
  saves?: boolean;
}

interface TrainedPilot {
  model: EncodedModel;
  /** By feature. */
  gains: number[];
  /** These two are the same for all folds, so only the first returns them. */
  bins: readonly FeatureBins[];
  leaks: Leak[];
  /** And so are these, for pilots that will be saved. */
  foldAxes?: number[];
  examples?: number[][];
  /** Where the fold is stored, as `HeldOutRows`. */
  key: string;
}

/** Learns from the sample without one fold, and scores that fold. */
export const pilotTask = defineTask(
  'pilot',
  'train',
  async (
    { sample, categorical, totals, seed, saves }: Shared,
    fold: number,
    { scratch, key },
  ): Promise<TrainedPilot> => {
    const { values, row, unit = row, label, ...corrections } = await readRange(scratch, sample);
    const { matrix, ...binned } = binSample({ values, label }, categorical, totals.length);
    const foldAxes = saves ? foldAxesOf(binned.bins) : undefined;
    const binsOf = (axis: number): Uint8Array =>
      Uint8Array.from(label, (_, at) => matrix[at * categorical.length + axis]);
    const folds = foldAxes
      ? foldsOfBins(foldAxes.map(binsOf))
      : Uint8Array.from(unit, pilotFolds(seed));
    const [fitted, held] = [false, true].map((isHeld) =>
      pickEntries(
        { matrix, label, ...corrections },
        label.length,
        counting(label.length).filter((at) => (folds[at] === fold) === isHeld),
      ),
    );
    const weights = fitted.weight && evenedByClass(fitted.weight, fitted.label, totals.length);
    const { model, gains } = learnPilot(
      { ...binned, matrix: fitted.matrix, labels: fitted.label, weights },
      totals,
    );
    const { matrix: heldBins, ...rest } = held;
    const probabilities = new BoostedScorer(model, categorical.length).probabilities(heldBins);
    await scratch.putArrays(key, { ...rest, probabilities } satisfies HeldOutRows);
    const pilot = { model: encodeModel(model), gains, key };
    if (fold > 0) return { ...pilot, bins: [], leaks: [] };
    const evened = corrections.weight && evenedByClass(corrections.weight, label, totals.length);
    const leaks = findLeaks({ ...binned, matrix, weights: evened }, totals);
    const examples = saves ? exampleRows(binned.bins, binsOf, row) : undefined;
    return { ...pilot, bins: binned.bins, leaks, foldAxes, examples };
  },
  ({ sample, categorical, totals }, _, { key }) => {
    const cells = sample.length * categorical.length;
    const fitted = sample.length * (1 - 1 / PILOT_FOLDS);
    const seconds =
      cells * SECONDS_PER_CELL +
      (totals.length > 2 ? totals.length : 1) *
        boostSeconds(fitted, categorical.length, pilotSettings(totals.length));
    const model = { base: '', sizes: '', splits: '', values: '' };
    return {
      seconds,
      bytes: 8 * cells,
      writes: 2,
      result: { model, gains: [], bins: [], leaks: [], key },
    };
  },
);

/** The features that a learner sees, by name. */
export function namedFeatures(schema: Schema): Pilots['features'] {
  return learnerFeaturesOf(schema).map(({ column, categorical }) => ({
    name: schema.columns[column].name,
    type: categorical ? 'categorical' : 'numeric',
  }));
}

/** The pilots are cross-fitted: a row's probabilities come from the one that has not seen it. Their rows and folds follow any `key`. */
export async function trainPilots(
  population: Population,
  key?: string[],
  saves?: boolean,
): Promise<FittedGuide> {
  const { planner, table, seed } = population;
  const features = learnerFeaturesOf(table.schema);
  const shared = {
    sample: await drawPilotSample(population, features, key),
    categorical: features.map(({ categorical }) => categorical),
    totals: classWeightTotals(table),
    seed,
    saves,
  };
  const trained = await planner.map(pilotTask, shared, sequence(PILOT_FOLDS));
  const pilots = {
    features: namedFeatures(table.schema),
    bins: trained[0].bins,
    models: trained.map(({ model }) => model),
    foldAxes: trained[0].foldAxes,
  };
  const fitted = await judgeGuide(population, { pilots }, async () =>
    joinArrays(
      await Promise.all(trained.map(({ key }) => planner.scratch.getArrays<HeldOutRows>(key))),
    ),
  );
  const columns = leadingColumns(pilots.features, trained);
  // The sample was drawn by the key, so it says nothing of the key's own values.
  const { unit } = unitColumnsOf(table.source, { key });
  const leaks = reportLeaks(
    planner,
    table,
    trained[0].leaks.filter(({ feature }) => !unit.includes(features[feature].column)),
  );
  return {
    ...fitted,
    examples: trained[0].examples,
    findings: { ...fitted.findings, columns, leaks },
  };
}

function leadingColumns(
  features: Pilots['features'],
  trained: TrainedPilot[],
): PilotFindings['columns'] {
  const gains = features.map((_, axis) => sum(trained.map((pilot) => pilot.gains[axis])));
  const total = sum(gains);
  return features
    .map(({ name }, axis) => ({ name, share: gains[axis] / total }))
    .filter(({ share }) => share > 0)
    .sort((a, b) => b.share - a.share)
    .slice(0, LEADING_COLUMNS);
}
