import { type ChunkedArrays, rangesOf, readRange, readRanks } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { exp, log, pow } from '../../kernels/math-kernel.js';
import { RandomStream } from '../../math/random.js';
import type { Range } from '../../math/ranges.js';
import { mean, sum } from '../../math/statistics.js';
import { className, message, say } from '../../messages.js';
import { nearest } from '../../neighbors/exact.js';
import { kMeans } from '../../neighbors/k-means.js';
import type { Options, OptionValues } from '../../options/option.js';
import { fraction, positiveNumber, wholeNumber } from '../../options/types.js';
import { distanceBetween, type Points } from '../../table/points.js';
import type { MethodContext, Seed, Synthesis, WeightedRanks } from '../context.js';
import { defineMethod } from '../method.js';
import { sampleRanks } from '../rank-sets.js';
import { neighborsOption } from '../shared-options.js';
import { subsetOf, subsetTask } from '../subset.js';
import { type ClassTarget, targetsFor } from '../targets.js';
import { type NoParents, raiseEach } from './raise-each.js';
import { SMOTE_OPTIONS, warnOfLimits } from './smote.js';
import { storeEvenly, weightedRanks } from './weigh-parents.js';

const SAMPLE = { rows: 50_000, cells: 4e6 };
const MAX_COMPARED_ROWS = 256;

interface Clustered {
  all: ChunkedArrays<Points>;
  categorical: readonly boolean[];
  clusters: number;
  labels: number[];
  seed: Seed;
}

/** What a sample shows of one class in one cluster. */
interface Presence {
  rows: number;
  share: number;
  meanDistance: number;
}

/** Stores the centres under `key`. The rest is by class, then by cluster. */
const clusterTask = defineTask(
  'cluster',
  'select',
  async (
    { all, categorical, clusters, labels, seed }: Clustered,
    _: null,
    { scratch, key },
  ): Promise<{ key: string; presences: Presence[][] }> => {
    const most = Math.max(
      clusters,
      Math.min(SAMPLE.rows, Math.floor(SAMPLE.cells / categorical.length)),
    );
    const { values, label } = await readRanks(
      scratch,
      all,
      await sampleRanks(scratch, { length: all.length }, most, seed),
    );
    const { centers, members } = kMeans(
      values,
      categorical,
      Math.min(clusters, label.length),
      new RandomStream(...seed),
    );
    await scratch.putArrays(key, { centers });
    const presenceOf = (wanted: number, rows: number[]): Presence => {
      const ofClass = rows.filter((row) => label[row] === wanted);
      const compared = ofClass.filter(
        (_, at) => at % Math.ceil(ofClass.length / MAX_COMPARED_ROWS) === 0,
      );
      const distances = compared.flatMap((a, at) =>
        compared
          .slice(0, at)
          .map((b) => Math.sqrt(distanceBetween(values, a, values, b, categorical))),
      );
      return {
        rows: ofClass.length,
        share: ofClass.length / rows.length,
        meanDistance: mean(distances) || 0,
      };
    };
    return {
      key,
      presences: labels.map((wanted) => members.map((rows) => presenceOf(wanted, rows))),
    };
  },
  ({ all, categorical, labels }, _, { key }) => ({
    seconds: 0.5,
    bytes: 8 * categorical.length * all.length,
    result: { key, presences: labels.map(() => [{ rows: all.length, share: 1, meanDistance: 1 }]) },
  }),
);

/** Lists a range of a class's rows by cluster, for some of the clusters. */
const assignTask = defineTask(
  'assign-clusters',
  'select',
  async (
    shared: {
      points: ChunkedArrays<Points>;
      centers: string;
      wanted: number[];
      categorical: readonly boolean[];
    },
    range: Range,
    { scratch, key },
  ) => {
    const { values, classRank } = await readRange(scratch, shared.points, range);
    const { centers } = await scratch.broadcastArrays<{ centers: Float64Array }>(shared.centers);
    const { ranks: clusters } = nearest(values, centers, shared.categorical, 1);
    return Promise.all(
      shared.wanted.map((cluster) =>
        storeEvenly(
          scratch,
          `${key}-${cluster}`,
          classRank.filter((_, row) => clusters[row] === cluster),
        ),
      ),
    );
  },
  ({ categorical }, { from, to }, { key }) => ({
    seconds: 1e-6 * (to - from),
    bytes: 8 * categorical.length * (to - from),
    result: [{ key, length: to - from, total: to - from }],
  }),
);

const OPTIONS = {
  ...SMOTE_OPTIONS,
  k: neighborsOption(2),
  clusters: { type: wholeNumber(1, 1000), default: 8, help: 'clusters of the whole table' },
  clusterShare: {
    type: fraction,
    defaultHelp: 'a half, with two classes',
    help: "a class's least share of a cluster in which it gains rows",
  },
  densityExponent: {
    type: positiveNumber,
    defaultHelp: "from the cluster's size",
    help: 'how much more a sparse cluster gains than a dense one',
  },
} satisfies Options;

/** k-means SMOTE (Douzas et al., 2018): new rows lie within clusters that their class holds, and mostly in the sparse ones. */
export const kmeansSmote = defineMethod({
  name: 'kmeans-smote',
  about: 'smote within the clusters in which the minority is strong',
  effect: 'raise',
  options: OPTIONS,
  usesDistances: true,
  tasks: [clusterTask, assignTask, subsetTask],
  async run(context, options): Promise<void> {
    const { planner, classes, categorical } = context;
    const targets = targetsFor(classes, options, 'raise');
    if (targets.length === 0) return;
    const labels = targets.map(({ label }) => label);
    const [all] = await context.points([[...classes.keys()]]);
    const points = await context.points(
      labels.map((label) => [label]),
      { sourceRows: true },
    );
    warnOfLimits(context, targets, options);
    const [{ key, presences }] = await planner.map(
      clusterTask,
      { all, categorical, clusters: options.clusters, labels, seed: [...context.seed, 'clusters'] },
      [null],
    );
    const growth = sum(targets.map(({ before, after }) => after - before));
    await raiseEach(context, targets, async (branch, target, at) => {
      const least = options.clusterShare ?? (target.after - target.before) / growth / 2;
      const wanted = chooseClusters(
        branch,
        target,
        presences[at],
        { least, overall: target.before / all.length },
        options,
      );
      if ('reason' in wanted) return wanted;
      const assigned = await branch.planner.map(
        assignTask,
        { points: points[at], centers: key, wanted, categorical },
        wanted.length > 0 ? rangesOf(points[at]) : [],
      );
      const clusters = wanted.map((cluster, place) => ({
        ...presences[at][cluster],
        members: weightedRanks(assigned.map((chunks) => chunks[place])),
      }));
      return synthesesIn(
        branch,
        target,
        points[at],
        clusters.filter(({ members }) => members.length > 1),
        options,
      );
    });
  },
});

/** A rare class seldom holds half of any cluster, so by default it falls back on those where it is commoner than elsewhere. */
function chooseClusters(
  { planner }: MethodContext,
  { name }: ClassTarget,
  presences: Presence[],
  { least, overall }: Record<'least' | 'overall', number>,
  { k, clusterShare }: OptionValues<typeof OPTIONS>,
): number[] | NoParents {
  const reaching = (share: number): number[] =>
    [...presences.keys()].filter((at) => presences[at].rows > k && presences[at].share >= share);
  if (reaching(least).length > 0) return reaching(least);
  const lack = say`Class ${className(name)} has no cluster in which its share is ${Number(least.toPrecision(2))}`;
  if (clusterShare !== undefined)
    return { reason: say`${lack}.`, advice: say`Lower {clusterShare}, or raise {clusters}.` };
  planner.warn(
    message`NO_CLUSTER: ${lack}, so it grows ${reaching(overall).length > 0 ? 'in those where it is commoner than in the table' : 'as under smote'}. More {clusters} may find some.`,
  );
  return reaching(overall);
}

async function synthesesIn(
  context: MethodContext,
  { label, before, after }: ClassTarget,
  parents: ChunkedArrays<Points>,
  clusters: (Presence & { members: WeightedRanks })[],
  options: OptionValues<typeof OPTIONS>,
): Promise<Synthesis[]> {
  const synthesis = {
    label,
    count: after - before,
    parents,
    faithful: options.synthesis === 'faithful',
  };
  const withNeighbors = async (
    branch: MethodContext,
    rows: ChunkedArrays<Points>,
  ): Promise<Pick<Synthesis, 'k' | 'neighbors'>> => {
    const k = Math.min(options.k, rows.length - 1);
    return {
      k,
      neighbors:
        k > 0 ? (await branch.neighbors([{ queries: rows, references: rows, k }]))[0] : undefined,
    };
  };
  if (clusters.length === 0) return [{ ...synthesis, ...(await withNeighbors(context, parents)) }];

  // In logarithms, since the powers overflow. The default exponent is imbalanced-learn's.
  const sparsities = clusters.map(({ meanDistance, members: { length } }) => {
    const exponent = options.densityExponent ?? 0.16 * pow(log(length) / log(1.6), 1.8);
    return exponent * log(meanDistance || Number.MIN_VALUE) - log(length);
  });
  const weights = sparsities.map((sparsity) => exp(sparsity - Math.max(...sparsities)));
  const madeBy = (end: number): number =>
    Math.round((synthesis.count * sum(weights.slice(0, end))) / sum(weights));
  const gaining = clusters
    .map(({ members }, at) => ({ members, count: madeBy(at + 1) - madeBy(at) }))
    .filter(({ count }) => count > 0);
  return context.each(gaining, async (branch, { members, count }) => ({
    ...synthesis,
    count,
    weightedParents: members,
    among: members,
    ...(await withNeighbors(
      branch,
      await subsetOf(branch.planner, parents, members, branch.categorical.length),
    )),
  }));
}
