import type { Sheet } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { pickRows } from '../../math/matrix.js';
import { Stream } from '../../math/random.js';
import { type Range, share } from '../../math/ranges.js';
import { sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { joined } from '../../store/arrays.js';
import type { Points } from '../../table/points.js';
import { count, plural, quoted } from '../../wording.js';
import { linkedTo, ranksInClass } from '../cleaning/tomek-links.js';
import type { Neighbors, RankSet, Seed, Selection, Workbench } from '../context.js';
import type { Method, Target } from '../method.js';
import { dealer, joinRanks, loadRanks, planRanks, storeRanks } from '../rank-sets.js';
import { subsetTask } from '../subset.js';
import { minorityOf, reductionsFor } from '../targets.js';
import { partitionCount, partitionGroups, readHands } from './partitions.js';
import { sampleSelectively } from './selective-sampling.js';

const PARTITION_ROWS = 4096;
const SECONDS_PER_CELL = 5e-10;

interface Shared {
  majority: Sheet<Points>;
  minority: Sheet<Points>;
  /** Each majority row's nearest minority row. */
  anchors: Sheet<Neighbors>;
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
    share(length, partition, partitions).to - share(length, partition, partitions).from;
  return Math.max(sizeOf(goal), Math.min(goal, sizeOf(removable.length) >> 1));
}

const pssTask = defineTask(
  'pss',
  'pss',
  async (shared: Shared, { from, to }: Range, { scratch, key }): Promise<RankSet> => {
    const { categorical, partitions, seed } = shared;
    const numbers = sequence(to - from).map((at) => from + at);
    const handsOf = async (pool: RankSet, purpose: string): Promise<Float64Array[]> => {
      const deal = await dealer(scratch, pool, partitions, [...seed, purpose]);
      return numbers.map((partition) => deal(partition));
    };
    const [removable, linked] = [
      await handsOf(shared.removable, 'removable'),
      await handsOf(shared.linked, 'linked'),
    ];
    const points = await readHands(scratch, shared.majority, [...removable, ...linked]);
    const lists = await readHands(scratch, shared.anchors, removable);
    const anchors = await readHands(
      scratch,
      shared.minority,
      numbers.map((_, at) => lists(at).rank),
    );

    const kept = numbers.map((partition, at) => {
      const rows = {
        values: joined(Float64Array, [points(at).values, points(numbers.length + at).values]),
        categorical,
        removable: removable[at].length,
        anchors: anchors(at).values,
        anchorDistances: lists(at).distance,
      };
      return pickRows(
        removable[at],
        1,
        sampleSelectively(rows, goalOf(shared, partition), new Stream(...seed, partition)),
      );
    });
    return storeRanks(scratch, key, joined(Float64Array, kept));
  },
);

export const pss: Method = {
  about: 'keep the majority rows near the boundary (parallel selective sampling)',
  effect: 'lower',
  options: ['ratio', 'target', 'scale', 'partitions'],
  tasks: [pssTask, subsetTask],
  work: ({ targets, features }) => ({
    stage: 'pss',
    coreSeconds:
      2 *
      sum(targets.map(({ before }) => before * Math.min(before, PARTITION_ROWS))) *
      features *
      SECONDS_PER_CELL,
    rowsPerTask: Math.max(0, ...targets.map(({ before }) => before)),
  }),
  async run(bench, options): Promise<void> {
    const targets = reductionsFor(bench.classes, options);
    if (targets.length === 0) return;
    const rare = minorityOf(bench.classes);
    const [minority, ...sheets] = await bench.points([
      [rare],
      ...targets.flatMap(({ label }) => [[label], [label, rare]]),
    ]);
    const selections = await bench.each(targets, (own, target, at) =>
      reduce(
        own,
        target,
        { minority, majority: sheets[2 * at], both: sheets[2 * at + 1] },
        options.partitions,
      ),
    );
    await bench.keep(selections);
  },
};

async function reduce(
  bench: Workbench,
  { label, name, before, after }: Target,
  { minority, majority, both }: Record<'minority' | 'majority' | 'both', Sheet<Points>>,
  wanted: number | undefined,
): Promise<Selection> {
  const { planner, categorical } = bench;
  let partitions = partitionCount(before, PARTITION_ROWS, wanted, (message) =>
    planner.warn(message),
  );
  const linked = await ranksInClass(bench, both, await linkedTo(bench, minority, both), label);
  if (linked.length > after) {
    planner.warn(
      `Class ${quoted(name)} keeps ${plural(linked.length, 'row')}, not ${count(after)}: that many are in Tomek links, which pss protects.`,
    );
  }
  if (linked.length >= after) return { label, only: linked };

  const [anchors] = await bench.neighbors([{ queries: majority, references: minority, k: 1 }]);
  const rowsEach = Math.max(PARTITION_ROWS, before / partitions);
  const goal = after - linked.length;
  let removable = await planRanks(planner, 'removable', async () => {
    const safe = new Set(await loadRanks(planner.scratch, linked));
    return new Float64Array(before).map((_, rank) => rank).filter((rank) => !safe.has(rank));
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
      seed: [...bench.seed, 'pss', label, round],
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
