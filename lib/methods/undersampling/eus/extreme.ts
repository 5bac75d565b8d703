import { clamp } from '../../../math/statistics.js';
import type { RankSet, Selection, Workbench } from '../../context.js';
import type { Method, StepOptions, Target } from '../../method.js';
import type { Pool } from '../../rank-sets.js';
import { partitionCount } from '../partitions.js';
import { type Dealt, localEusTask } from './partition-task.js';
import { castOf, EUS_OPTIONS, localWork, runRound, settle } from './rounds.js';

const PARTITION_ROWS = { least: 4096, most: 8192 };
const NEAR = 1.25;
/** A later round keeps at most this share of each partition, so that the rounds are few. */
const MOST_KEPT = 0.25;

/** EUS-ExtImbBD (Triguero et al., 2016): only the majority is partitioned, and each partition sees the minority. */
export const eusExtreme: Method = {
  about: 'as eus-local, but each partition sees the whole minority',
  effect: 'lower',
  options: [...EUS_OPTIONS, 'partitions', 'model'],
  tasks: [localEusTask],
  work: (shape, options) => localWork(shape, options, PARTITION_ROWS.most),
  async run(bench, options): Promise<void> {
    const cast = await castOf(bench, options);
    if (!cast) return;
    const { minority } = cast;
    const largest = Math.max(...cast.others.map(({ pool }) => pool.length));
    const rowsEach = clamp(8 * minority.pool.length, PARTITION_ROWS.least, PARTITION_ROWS.most);
    const partitions = partitionCount(largest, rowsEach, options.partitions, (message) =>
      bench.planner.warn(message),
    );
    // A smaller class is dealt into fewer hands, or most trees would never see it.
    const others = cast.others.map(({ target, ...dealt }) => ({
      ...dealt,
      hands: Math.ceil((partitions * dealt.pool.length) / largest),
      aim: target?.after,
    }));
    const settings = {
      minority,
      others,
      broadcast: true,
      mayDropMinority: true,
      seed: [...bench.seed, 'eus-extreme'],
    };
    const { selected, convergence, trees } = await runRound(bench, partitions, settings, options);
    bench.record({ convergence, trees });

    const reduced = cast.others.flatMap(({ target }, other) =>
      target ? [{ target, dealt: others[other], first: selected[other][0] }] : [],
    );
    const selections = await bench.each(reduced, (own, { target, dealt, first }) =>
      narrow(own, minority, dealt, target, first, rowsEach, { ...options, model: false }),
    );
    await bench.keep(selections);
  },
};

/** The partitions' selections together are far more than the target, so they go round again. */
async function narrow(
  bench: Workbench,
  minority: Dealt,
  dealt: Dealt,
  { label, after }: Target,
  first: RankSet,
  rowsEach: number,
  options: StepOptions,
): Promise<Selection> {
  let earlier: Pool = dealt.pool;
  let pool = first;
  for (
    let round = 1;
    pool.length > NEAR * after && (round === 1 || NEAR * pool.length < earlier.length);
    round++
  ) {
    const hands = Math.ceil(pool.length / rowsEach);
    const aim = Math.max(after / hands, Math.min(after, (MOST_KEPT * pool.length) / hands));
    const settings = {
      minority,
      others: [{ ...dealt, pool, hands, aim }],
      broadcast: true,
      mayDropMinority: false,
      seed: [...bench.seed, 'eus-extreme', round],
    };
    earlier = pool;
    [[pool]] = (await runRound(bench, hands, settings, options)).selected;
  }
  return { label, only: await settle(bench, label, pool, earlier, after / NEAR, after) };
}
