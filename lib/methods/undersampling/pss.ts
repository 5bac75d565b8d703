import { type Chunk, type ChunkedArrays, chunkedArrays } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { pickRows } from '../../math/matrix.js';
import { RandomStream } from '../../math/random.js';
import { nthRange, type Range } from '../../math/ranges.js';
import { lowerBound, sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { className, message } from '../../messages.js';
import type { Neighbors } from '../../neighbors/search.js';
import { concatenate } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import type { Points } from '../../table/points.js';
import { count, plural } from '../../wording.js';
import { EDIT_TASKS, type EditedTable, markRows, pointsToEdit } from '../cleaning/edit.js';
import type { MethodContext, RankSet, Seed, Selection } from '../context.js';
import { defineMethod } from '../method.js';
import { listedTask, ranksListedIn } from '../neighbor-ranks.js';
import { joinRanks, loadRanks, partitioner, type RankPool } from '../rank-sets.js';
import { TARGET_OPTIONS } from '../shared-options.js';
import { type ClassTarget, minorityOf, reductionsFor } from '../targets.js';
import { PARTITIONS, partitionCount, partitionGroups, readPartitions } from './partitions.js';
import { sampleSelectively } from './selective-sampling.js';

const PARTITION_ROWS = 4096;
const SECONDS_PER_CELL = 5e-10;

interface Shared {
  majority: ChunkedArrays<Points>;
  minority: ChunkedArrays<Points>;
  /** Each majority row's nearest minority row. */
  anchors: ChunkedArrays<Neighbors>;
  categorical: readonly boolean[];
  /** In the order of the last round's partitions. Without chunks, it is every row that is not linked. */
  removable: ChunkedArrays<{ rank: Float64Array }>;
  linked: RankSet;
  /** How many removable rows are to stay in the end. */
  goal: number;
  partitions: number;
  seed: Seed;
}

/** Each partition goes down to the whole goal, or where that is near its size, to half; never below its share. */
function goalOf({ removable, goal, partitions }: Shared, partition: number): number {
  const sizeOf = (length: number): number =>
    nthRange(length, partition, partitions).to - nthRange(length, partition, partitions).from;
  return Math.max(sizeOf(goal), Math.min(goal, sizeOf(removable.length) >> 1));
}

/** The ranks at each list of places among the removable rows. */
async function removableAt(
  scratch: Scratch,
  { removable, linked }: Shared,
  places: Float64Array[],
): Promise<Float64Array[]> {
  if (removable.chunks.length > 0) {
    const listed = await readPartitions(scratch, removable, places);
    return places.map((_, at) => listed(at).rank.sort());
  }
  const othersBefore = (await loadRanks(scratch, linked)).map((rank, at) => rank - at);
  return places.map((partition) =>
    partition.map((place) => place + lowerBound(othersBefore, place + 1)),
  );
}

const pssTask = defineTask(
  'pss',
  'pss',
  async (shared: Shared, { from, to }: Range, { scratch, key }): Promise<Chunk> => {
    const { categorical, partitions, seed } = shared;
    const numbers = sequence(to - from).map((at) => from + at);
    const dealt = async (pool: RankPool, purpose: string): Promise<Float64Array[]> => {
      const ranksIn = await partitioner(scratch, pool, partitions, [...seed, purpose]);
      return numbers.map((partition) => ranksIn(partition));
    };
    const linked = await dealt(shared.linked, 'linked');
    const removable = await removableAt(
      scratch,
      shared,
      await dealt({ length: shared.removable.length }, 'removable'),
    );
    const points = await readPartitions(scratch, shared.majority, [...removable, ...linked]);
    const lists = await readPartitions(scratch, shared.anchors, removable);
    const anchors = await readPartitions(
      scratch,
      shared.minority,
      numbers.map((_, at) => lists(at).rank),
    );

    const kept = numbers.map((partition, at) => {
      const rows = {
        values: concatenate(Float64Array, [points(at).values, points(numbers.length + at).values]),
        categorical,
        removable: removable[at].length,
        anchors: anchors(at).values,
        anchorDistances: lists(at).distance,
      };
      return pickRows(
        removable[at],
        1,
        sampleSelectively(rows, goalOf(shared, partition), new RandomStream(...seed, partition)),
      );
    });
    // Not sorted together, so that the list is the same however partitions are grouped into tasks.
    const rank = concatenate(Float64Array, kept);
    await scratch.putArrays(key, { rank });
    return { key, length: rank.length };
  },
  (shared, { from, to }, { key }) => {
    const rows = shared.removable.length / shared.partitions;
    const cells = rows * shared.categorical.length;
    const length = sum(sequence(to - from).map((at) => goalOf(shared, from + at)));
    return {
      seconds: (to - from) * rows * cells * SECONDS_PER_CELL,
      bytes: 8 * cells * shared.partitions,
      result: { key, length },
    };
  },
);

/**
 * Parallel selective sampling (D'Addabbo and Maglietta, 2015). Unlike the paper, it finds Tomek links
 * in the whole table, since links within a partition would depend on the random split. It also joins
 * the partitions and thins them again until the count is met.
 */
export const pss = defineMethod({
  name: 'pss',
  about: 'keep the majority rows near the boundary (parallel selective sampling)',
  effect: 'lower',
  options: { ...TARGET_OPTIONS, partitions: PARTITIONS },
  usesDistances: true,
  tasks: [pssTask, ...EDIT_TASKS, listedTask],
  async run(context, options): Promise<void> {
    const targets = reductionsFor(context.classes, options);
    if (targets.length === 0) return;
    const rare = minorityOf(context.classes);

    const selections = await context.each(targets, async (branch, target) =>
      reduce(
        branch,
        target,
        await pointsToEdit(branch, [target.label, rare]),
        rare,
        options.partitions,
      ),
    );
    await context.keep(selections);
  },
});

async function reduce(
  context: MethodContext,
  { label, name, before, after }: ClassTarget,
  table: EditedTable,
  rare: number,
  wanted: number | undefined,
): Promise<Selection> {
  const { planner, categorical } = context;
  let partitions = partitionCount(before, PARTITION_ROWS, wanted, (message) =>
    planner.warn(message),
  );
  const [majority, minority] = [table.byClass[label], table.byClass[rare]];
  const linked = await joinRanks(
    planner,
    (await markRows(context, table, [label], 'mutual', 1))[0].chunks,
  );
  if (linked.length > after) {
    planner.warn(
      message`COUNT_MISSED: Class ${className(name)} keeps ${plural(linked.length, 'row')}, not ${count(after)}: that many are in Tomek links, which pss protects.`,
    );
  }
  if (linked.length >= after) return { label, only: linked };

  const [anchors] = await context.neighbors([{ queries: majority, references: minority, k: 1 }]);
  const rowsEach = Math.max(PARTITION_ROWS, before / partitions);
  const goal = after - linked.length;
  let removable: Shared['removable'] = { length: before - linked.length, chunks: [] };
  for (let round = 0; removable.length > goal; round++) {
    const shared: Shared = {
      majority,
      minority,
      anchors,
      categorical,
      removable,
      linked,
      goal,
      partitions,
      seed: [...context.seed, 'pss', label, round],
    };
    const cells = (removable.length / partitions) * categorical.length;
    const groups = partitionGroups(
      partitions,
      16 * cells,
      cells * rowsEach * SECONDS_PER_CELL,
      planner.sizing,
    );
    removable = chunkedArrays(await planner.map(pssTask, shared, groups));
    partitions = Math.ceil(removable.length / rowsEach);
  }
  return {
    label,
    only: await ranksListedIn(planner, chunkedArrays([...removable.chunks, linked]), before, 1),
  };
}
