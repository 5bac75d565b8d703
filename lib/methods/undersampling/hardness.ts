import { Binner } from '../../classifiers/binner.js';
import type { FeatureBins } from '../../classifiers/binning.js';
import { decodeModel, type EncodedModel, encodeModel } from '../../classifiers/boost/encode.js';
import { binSample, learnPilot, pilotSizes } from '../../classifiers/boost/pilot.js';
import { BoostedScorer } from '../../classifiers/boost/score.js';
import { type ChunkedArrays, rangesOf, readRange, readRanks } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { pickRows } from '../../math/matrix.js';
import { KeyedRandom, Permutation } from '../../math/random.js';
import type { Range } from '../../math/ranges.js';
import { counting, sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { className, message } from '../../messages.js';
import { concatenate } from '../../store/arrays.js';
import type { Points } from '../../table/points.js';
import { count, plural } from '../../wording.js';
import type { RankSet, Seed } from '../context.js';
import { defineMethod } from '../method.js';
import { rankList, sampleRanks, storeRanks } from '../rank-sets.js';
import { TARGET_OPTIONS } from '../shared-options.js';
import { targetsFor } from '../targets.js';

const FOLDS = 5;
/** Probabilities count in hundredths, as the votes of imbalanced-learn's forest do. */
const LEVELS = 100;

interface Folded {
  /** By label. */
  classes: ChunkedArrays<Points>[];
  categorical: readonly boolean[];
  seed: Seed;
}

interface FoldModel {
  model: EncodedModel;
  bins: readonly FeatureBins[];
}

function foldsOf({ classes, seed }: Folded, label: number): (rank: number) => number {
  const order = new Permutation(classes[label].length, new KeyedRandom(...seed, 'folds', label));
  return (rank) => order.placeOf(rank) % FOLDS;
}

/** Trains boosted trees on a sample of the rows outside one fold. */
const foldModelTask = defineTask(
  'fold-model',
  'train',
  async (folded: Folded, fold: number, { scratch, key }): Promise<string> => {
    const { classes, categorical, seed } = folded;
    const sizes = classes.map(({ length }) => length);
    const most = pilotSizes(sizes, categorical.length);
    const parts: Points[] = [];
    for (const [label, points] of classes.entries()) {
      const foldOf = foldsOf(folded, label);
      const ranks = (
        await sampleRanks(scratch, { length: points.length }, most[label], [...seed, fold, label])
      ).filter((rank) => foldOf(rank) !== fold || points.length === 1);
      if (ranks.length > 0) parts.push(await readRanks(scratch, points, ranks));
    }
    const sample = {
      values: concatenate(
        Float64Array,
        parts.map(({ values }) => values),
      ),
      label: concatenate(
        Uint16Array,
        parts.map(({ label }) => label),
      ),
    };
    const examples = binSample(sample, categorical, sizes.length);
    const model = encodeModel(learnPilot(examples, sizes).model);
    await scratch.putJson(key, { model, bins: examples.bins } satisfies FoldModel);
    return key;
  },
  ({ classes, categorical }, _, { key }) => ({
    seconds: 1,
    bytes: 8 * categorical.length * sum(classes.map(({ length }) => length)),
    result: key,
  }),
);

/** Stores each row's probability of its own class, by the model that has not seen it. */
const easinessTask = defineTask(
  'rate-easiness',
  'predict',
  async (
    shared: Folded & { label: number; models: string[] },
    range: Range,
    { scratch, key },
  ): Promise<{ key: string; from: number; counts: number[] }> => {
    const { classes, categorical, label, models } = shared;
    const { values, classRank } = await readRange(scratch, classes[label], range);
    const folds = classRank.map(foldsOf(shared, label));
    const [levels, counts] = [new Uint8Array(folds.length), new Array<number>(LEVELS + 1).fill(0)];
    for (const [fold, modelKey] of models.entries()) {
      const rows = counting(folds.length).filter((row) => folds[row] === fold);
      const load = async (): Promise<{ binner: Binner; scorer: BoostedScorer }> => {
        const { model, bins } = await scratch.getJson<FoldModel>(modelKey);
        return {
          binner: new Binner(bins),
          scorer: new BoostedScorer(decodeModel(model), bins.length),
        };
      };
      const { binner, scorer } = await scratch.cached(
        modelKey,
        load,
        (loaded) => 2 * loaded.scorer.bytes,
      );
      const probabilities = scorer.probabilities(
        binner.apply(pickRows(values, categorical.length, rows)),
      );
      for (const [at, row] of rows.entries()) {
        levels[row] = Math.round(LEVELS * probabilities[at * classes.length + label]);
        counts[levels[row]]++;
      }
    }
    await scratch.putArrays(key, { levels });
    return { key, from: range.from, counts };
  },
  ({ categorical }, { from, to }, { key }) => ({
    seconds: 1e-6 * (to - from),
    bytes: 8 * categorical.length * (to - from),
    result: { key, from, counts: [0, to - from] },
  }),
);

const keepEasyTask = defineTask(
  'keep-easy',
  'select',
  async (
    least: number,
    rated: { key: string; from: number; counts: number[] },
    { scratch, key },
  ): Promise<RankSet> => {
    const { levels } = await scratch.getArrays<{ levels: Uint8Array }>(rated.key);
    return storeRanks(
      scratch,
      key,
      Float64Array.from(
        counting(levels.length).filter((row) => levels[row] >= least),
        (row) => rated.from + row,
      ),
    );
  },
  (_, { counts }, { key }) => ({
    seconds: 0,
    bytes: 9 * sum(counts),
    result: { key, length: Math.ceil(sum(counts) / 2) },
  }),
);

/** The instance hardness threshold (Smith et al., 2014). Rows that tie at the threshold all stay. */
export const hardness = defineMethod({
  name: 'hardness',
  about: 'remove the majority rows that a classifier is least sure of',
  effect: 'lower',
  options: TARGET_OPTIONS,
  tasks: [foldModelTask, easinessTask, keepEasyTask],
  async run(context, options): Promise<void> {
    const { planner, categorical, seed } = context;
    const targets = targetsFor(context.classes, options, 'lower');
    if (targets.length === 0) return;
    const folded = {
      classes: await context.points([...context.classes.keys()].map((label) => [label])),
      categorical,
      seed,
    };
    const models = await planner.map(foldModelTask, folded, sequence(FOLDS));
    const selections = await planner.each(targets, async ({ label, name, after }, branch) => {
      const rated = await branch.map(
        easinessTask,
        { ...folded, label, models },
        rangesOf(folded.classes[label]),
      );
      const least = sequence(LEVELS + 1).findLast(
        (level) => sum(rated.flatMap(({ counts }) => counts.slice(level))) >= after,
      ) as number;
      const only = rankList(await branch.map(keepEasyTask, least, rated), rated);
      if (only.length > 1.25 * after)
        branch.warn(
          message`COUNT_MISSED: Class ${className(name)} keeps ${plural(only.length, 'row')}, not ${count(after)}: that many are equally easy. For an exact count, use hardness+rus.`,
        );
      return { label, only };
    });
    await context.keep(selections);
  },
});
