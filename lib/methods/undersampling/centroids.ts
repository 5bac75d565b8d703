import {
  type Chunk,
  type ChunkedArrays,
  chunkedArrays,
  readRanks,
} from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { pickRows } from '../../math/matrix.js';
import { RandomStream } from '../../math/random.js';
import { nthRange } from '../../math/ranges.js';
import { sequence } from '../../math/sequences.js';
import { argMax } from '../../math/statistics.js';
import { say } from '../../messages.js';
import { kMeans } from '../../neighbors/k-means.js';
import { invalidOption } from '../../options/option.js';
import { oneOf } from '../../options/types.js';
import { distanceBetween, type Points } from '../../table/points.js';
import type { Seed } from '../context.js';
import { defineMethod } from '../method.js';
import { listedTask, ranksListedIn } from '../neighbor-ranks.js';
import { SMOTE_OPTIONS } from '../oversampling/smote.js';
import { storeEvenly, weightedRanks } from '../oversampling/weigh-parents.js';
import { partitioner } from '../rank-sets.js';
import { TARGET_OPTIONS } from '../shared-options.js';
import { targetsFor } from '../targets.js';

const MAX_CENTERS = 4096;
/** More rows hardly move a centre. */
const ROWS_PER_CENTER = 32;
const MIN_ROWS = 20_000;

interface Shared {
  points: ChunkedArrays<Points>;
  categorical: readonly boolean[];
  centers: number;
  partitions: number;
  seed: Seed;
}

/** Stores a partition's centres, and for each the nearest row of its cluster, by rising rank. */
const centersTask = defineTask(
  'find-centers',
  'select',
  async (
    { points, categorical, centers: all, partitions, seed }: Shared,
    partition: number,
    { scratch, key },
  ): Promise<Chunk & { total: number }> => {
    const width = categorical.length;
    const { from, to } = nthRange(all, partition, partitions);
    const ranks = (await partitioner(scratch, { length: points.length }, partitions, seed))(
      partition,
      Math.max(MIN_ROWS, ROWS_PER_CENTER * (to - from)),
    );
    const { values } = await readRanks(scratch, points, ranks, ['values']);
    const { centers, members } = kMeans(
      values,
      categorical,
      Math.min(to - from, ranks.length),
      new RandomStream(...seed, partition),
    );
    const central = members.map((rows, cluster) => {
      const distances = rows.map((row) =>
        distanceBetween(values, row, centers, cluster, categorical),
      );
      return ranks[rows[argMax(distances.map((distance) => -distance))]];
    });
    const order = sequence(central.length).sort((a, b) => central[a] - central[b]);
    await scratch.putArrays(`${key}.centers`, { values: pickRows(centers, width, order) });
    return storeEvenly(scratch, key, Float64Array.from(central).sort());
  },
  ({ points, categorical, centers, partitions }, partition, { key }) => {
    const { from, to } = nthRange(centers, partition, partitions);
    return {
      seconds: 1e-4 * (to - from) * categorical.length,
      bytes: 8 * categorical.length * points.length,
      result: { key, length: to - from, total: to - from },
    };
  },
);

/** Cluster centroids (Lin et al., 2017): each larger class is replaced by the centres of as many clusters as it should have rows. */
export const centroids = defineMethod({
  name: 'centroids',
  about: 'replace the majority rows by the centres of their k-means clusters',
  effect: 'lower',
  options: {
    ...TARGET_OPTIONS,
    voting: {
      type: oneOf(['soft', 'hard']),
      default: 'soft',
      help: "soft writes the centres, and hard each cluster's most central real row",
    },
    synthesis: SMOTE_OPTIONS.synthesis,
  },
  usesDistances: true,
  tasks: [centersTask, listedTask],
  check({ voting, synthesis }) {
    if (voting === 'hard' && synthesis)
      throw invalidOption(say`{synthesis} has no effect with {voting=hard}. Drop it.`);
  },
  async run(context, options): Promise<void> {
    const { planner, categorical } = context;
    const soft = options.voting === 'soft';
    const targets = targetsFor(context.classes, options, 'lower');
    const classes = await context.points(
      targets.map(({ label }) => [label]),
      { sourceRows: soft },
    );
    const found = await planner.each(targets, ({ label, after }, branch, at) => {
      const partitions = Math.ceil(after / MAX_CENTERS);
      return branch.map(
        centersTask,
        {
          points: classes[at],
          categorical,
          centers: after,
          partitions,
          seed: [...context.seed, 'centroids', label],
        },
        sequence(partitions),
      );
    });
    if (!soft) {
      const selections = await planner.each(targets, async ({ label, before }, branch, at) => ({
        label,
        only: await ranksListedIn(branch, chunkedArrays(found[at]), before, 1),
      }));
      return context.keep(selections);
    }
    await context.add(
      targets.flatMap(({ label }, at) =>
        found[at].map((chunk) => ({
          label,
          count: chunk.length,
          parents: classes[at],
          weightedParents: weightedRanks([chunk]),
          faithful: options.synthesis === 'faithful',
          move: { onto: chunkedArrays([{ ...chunk, key: `${chunk.key}.centers` }]) },
        })),
      ),
    );
    await context.keep(targets.map(({ label, before }) => ({ label, from: before })));
  },
});
