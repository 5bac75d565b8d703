import pMap from 'p-map';
import type { Planner } from '../engine/planner.js';
import { Draws, Shuffle } from '../math/random.js';
import { share } from '../math/ranges.js';
import { joined } from '../store/arrays.js';
import type { Scratch } from '../store/scratch.js';
import type { RankSet, Seed } from './context.js';

/** All the ranks of a class, or the stored ones. */
export type Pool = RankSet | { length: number; key?: undefined };

export async function storeRanks(
  scratch: Scratch,
  key: string,
  ranks: ArrayLike<number>,
): Promise<RankSet> {
  await scratch.putArrays(key, { rank: Float64Array.from(ranks).sort() });
  return { key, length: ranks.length };
}

export async function loadRanks(scratch: Scratch, { key }: RankSet): Promise<Float64Array> {
  return (await scratch.broadcastArrays<{ rank: Float64Array }>(key)).rank;
}

/** Computes a set of ranks once, while planning. */
export function planRanks(
  planner: Planner,
  name: string,
  compute: () => Promise<ArrayLike<number>>,
): Promise<RankSet> {
  return planner.once(name, async (key) => storeRanks(planner.scratch, key, await compute()));
}

/** Deals a pool into even hands by seed, so that a sorted file does as well as a shuffled one. */
export async function dealer(
  scratch: Scratch,
  pool: Pool,
  hands: number,
  seed: Seed,
): Promise<(hand: number, most?: number) => Float64Array> {
  const ranks = pool.key === undefined ? undefined : await loadRanks(scratch, pool);
  const shuffle = new Shuffle(pool.length, new Draws(...seed, 'deal'));
  return (hand, most = Infinity) => {
    const { from, to } = share(pool.length, hand, hands);
    const places = new Float64Array(Math.min(to - from, most)).map((_, at) =>
      shuffle.placeOf(from + at),
    );
    return (ranks ? places.map((place) => ranks[place]) : places).sort();
  };
}

/** The union of sets that share no rank. */
export function joinRanks(planner: Planner, sets: readonly RankSet[]): Promise<RankSet> {
  return planRanks(planner, 'joined', async () =>
    joined(
      Float64Array,
      await pMap(sets, (set) => loadRanks(planner.scratch, set), { concurrency: 16 }),
    ),
  );
}
