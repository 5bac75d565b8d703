import type { ChunkedArrays } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { pickRows } from '../../math/matrix.js';
import { RandomStream } from '../../math/random.js';
import { nthRange, type Range } from '../../math/ranges.js';
import { sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import type { Neighbors } from '../../neighbors/search.js';
import { concatenate } from '../../store/arrays.js';
import type { Points } from '../../table/points.js';
import { count, plural, quoted } from '../../wording.js';
import { EDIT_TASKS, type EditedTable, markRows, pointsToEdit } from '../cleaning/edit.js';
import type { MethodContext, RankSet, Seed, Selection } from '../context.js';
import { defineMethod } from '../method.js';
import { computeRanksOnce, joinRanks, loadRanks, partitioner, storeRanks } from '../rank-sets.js';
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
  removable: RankSet;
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

const pssTask = defineTask(
  'pss',
  'pss',
  async (shared: Shared, { from, to }: Range, { scratch, key }): Promise<RankSet> => {
    const { categorical, partitions, seed } = shared;
    const numbers = sequence(to - from).map((at) => from + at);
    const ranksOf = async (pool: RankSet, purpose: string): Promise<Float64Array[]> => {
      const ranksIn = await partitioner(scratch, pool, partitions, [...seed, purpose]);
      return numbers.map((partition) => ranksIn(partition));
    };
    const [removable, linked] = [
      await ranksOf(shared.removable, 'removable'),
      await ranksOf(shared.linked, 'linked'),
    ];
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
    return storeRanks(scratch, key, concatenate(Float64Array, kept));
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

export const pss = defineMethod({
  name: 'pss',
  about: 'keep the majority rows near the boundary (parallel selective sampling)',
  effect: 'lower',
  options: { ...TARGET_OPTIONS, partitions: PARTITIONS },
  usesDistances: true,
  tasks: [pssTask, ...EDIT_TASKS],
  async run(context, options): Promise<void> {
    const targets = reductionsFor(context.classes, options);
    if (targets.length === 0) return;
    const rare = minorityOf(context.classes);

    const selections = await context.each(targets, async (own, target) =>
      reduce(own, target, await pointsToEdit(own, [target.label, rare]), rare, options.partitions),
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
      `Class ${quoted(name)} keeps ${plural(linked.length, 'row')}, not ${count(after)}: that many are in Tomek links, which pss protects.`,
    );
  }
  if (linked.length >= after) return { label, only: linked };

  const [anchors] = await context.neighbors([{ queries: majority, references: minority, k: 1 }]);
  const rowsEach = Math.max(PARTITION_ROWS, before / partitions);
  const goal = after - linked.length;
  let removable = await computeRanksOnce(planner, 'removable', before - linked.length, async () => {
    const safe = await loadRanks(planner.scratch, linked);
    let next = 0;
    return new Float64Array(before - safe.length).map((_, at) => {
      while (safe[next] <= at + next) next++;
      return at + next;
    });
  });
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
    removable = await joinRanks(planner, await planner.map(pssTask, shared, groups));
    partitions = Math.ceil(removable.length / rowsEach);
  }
  return { label, only: await joinRanks(planner, [removable, linked]) };
}
