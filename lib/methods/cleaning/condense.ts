// Keeps the rows that 1-NN gets wrong, given the whole minority and the rows kept so far.

import { type ChunkedArrays, chunkedArrays } from '../../engine/chunked-arrays.js';
import { defineTask, type Task } from '../../engine/task.js';
import { pickRows } from '../../math/matrix.js';
import { RandomStream } from '../../math/random.js';
import type { Range } from '../../math/ranges.js';
import { counting, sequence } from '../../math/sequences.js';
import { className, say } from '../../messages.js';
import { DistanceTable } from '../../neighbors/distance-table.js';
import type { Neighbors } from '../../neighbors/search.js';
import { invalidOption, type Options, type OptionValues } from '../../options/option.js';
import { wholeNumber } from '../../options/types.js';
import { concatenate } from '../../store/arrays.js';
import type { Points } from '../../table/points.js';
import type { MethodContext, RankSet, Seed } from '../context.js';
import { listedTask, ranksListedIn } from '../neighbor-ranks.js';
import { partitioner, storeRanks } from '../rank-sets.js';
import { minorityOf } from '../targets.js';
import {
  PARTITIONS,
  partitionCount,
  partitionGroups,
  readPartitions,
} from '../undersampling/partitions.js';
import { CLEANING_OPTIONS, classesToClean } from './remove.js';

const PARTITION_ROWS = 30_000;

export const CONDENSING_OPTIONS = {
  ...CLEANING_OPTIONS,
  seeds: { type: wholeNumber(1), default: 1, help: 'random rows that each partition starts from' },
  partitions: PARTITIONS,
} satisfies Options;

interface Shared {
  points: ChunkedArrays<Points>;
  /** Each row's nearest minority row. */
  anchors: ChunkedArrays<Neighbors>;
  categorical: readonly boolean[];
  seeds: number;
  partitions: number;
  /** Whether a kept row helps to classify the later ones. */
  learns: boolean;
  seed: Seed;
}

const condenseTask = defineTask(
  'condense',
  'select',
  async (
    { points, anchors, categorical, seeds, partitions, learns, seed }: Shared,
    { from, to }: Range,
    { scratch, key },
  ): Promise<RankSet> => {
    const ranksIn = await partitioner(scratch, { length: points.length }, partitions, seed);
    const lists = sequence(to - from).map((at) => ranksIn(from + at));
    const [pointsAt, anchorsAt] = [
      await readPartitions(scratch, points, lists),
      await readPartitions(scratch, anchors, lists),
    ];
    const kept = lists.map((ranks, at) => {
      const starts = new RandomStream(...seed, from + at)
        .shuffle(counting(ranks.length), Math.min(seeds, ranks.length))
        .subarray(0, seeds);
      return pickRows(
        ranks,
        1,
        condense(pointsAt(at).values, categorical, anchorsAt(at).distance, starts, learns),
      );
    });
    return storeRanks(scratch, key, concatenate(Float64Array, kept));
  },
  ({ points, categorical, partitions }, { from, to }, { key }) => {
    const rows = ((to - from) * points.length) / partitions;
    return {
      seconds: 2e-6 * rows * categorical.length,
      bytes: 8 * categorical.length * points.length,
      result: { key, length: Math.ceil(rows / 4) },
    };
  },
);

export const CONDENSING_TASKS: readonly Task[] = [condenseTask, listedTask];

function condense(
  values: Float64Array,
  categorical: readonly boolean[],
  toMinority: Float64Array,
  starts: Int32Array,
  learns: boolean,
): number[] {
  const table = new DistanceTable(values, categorical);
  const settled = new Uint8Array(table.count);
  const learn = (row: number): void => {
    const distances = table.from(values, row);
    for (let other = 0; other < settled.length; other++)
      if (distances[other] <= toMinority[other]) settled[other] = 1;
    settled[row] = 1;
  };
  const kept = [...starts];
  for (const row of starts) learn(row);
  for (let row = 0; row < settled.length; row++) {
    if (settled[row]) continue;
    kept.push(row);
    if (learns) learn(row);
  }
  return kept;
}

/** Condenses each class to be cleaned against the minority, which stays whole. Returns those classes. */
export async function condenseClasses(
  context: MethodContext,
  options: OptionValues<typeof CONDENSING_OPTIONS>,
  learns: boolean,
): Promise<number[]> {
  const { classes, categorical } = context;
  const rare = minorityOf(classes);
  const labels = classesToClean(context, options).filter((label) => label !== rare);
  if (options.classes?.includes(classes[rare].name) || labels.length === 0)
    throw invalidOption(
      say`{classes}: ${className(classes[rare].name)} is the minority, against which the others are condensed. Name those.`,
    );
  const [minority, ...others] = await context.points([rare, ...labels].map((label) => [label]));
  const selections = await context.each(labels, async (branch, label, at) => {
    const { planner } = branch;
    const points = others[at];
    const partitions = partitionCount(
      points.length,
      PARTITION_ROWS,
      options.partitions,
      (message) => planner.warn(message),
    );
    const [anchors] = await branch.neighbors([{ queries: points, references: minority, k: 1 }]);
    const cells = (points.length / partitions) * categorical.length;
    const shared = {
      points,
      anchors,
      categorical,
      seeds: options.seeds,
      partitions,
      learns,
      seed: [...context.seed, 'condense', label],
    };
    const kept = await planner.map(
      condenseTask,
      shared,
      partitionGroups(partitions, 16 * cells, 2e-5 * cells, planner.sizing),
    );
    return { label, only: await ranksListedIn(planner, chunkedArrays(kept), points.length, 1) };
  });
  await context.keep(selections);
  return labels;
}
