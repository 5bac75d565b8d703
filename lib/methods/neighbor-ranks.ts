import { type ChunkedArrays, readRange } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import { defineTask } from '../engine/task.js';
import { emptyBits, membersOf, setBit } from '../math/bits.js';
import { type Range, splitRange } from '../math/ranges.js';
import type { RankList, RankSet } from './context.js';
import { rankList, storeRanks } from './rank-sets.js';

/** The ranks of a range that any of some neighbour lists holds. */
export const listedTask = defineTask(
  'listed',
  'select',
  async (
    { lists }: { lists: ChunkedArrays<{ rank: Float64Array }>; share: number },
    { from, to }: Range,
    { scratch, key },
  ): Promise<RankSet> => {
    const bits = emptyBits(to - from);
    for (const chunk of lists.chunks) {
      const { rank: ranks } = await readRange(scratch, lists, {
        from: chunk.from,
        to: chunk.from + chunk.length,
      });
      for (const rank of ranks) if (rank >= from && rank < to) setBit(bits, rank - from, true);
    }
    return storeRanks(
      scratch,
      key,
      Float64Array.from(membersOf(bits), (place) => from + place),
    );
  },
  ({ lists, share }, { from, to }, { key }) => ({
    seconds: 1e-7 * lists.length,
    bytes: 80 * lists.length,
    result: { key, length: Math.ceil(share * (to - from)) },
  }),
);

/** The different ranks, all below `length`, in lists of k each. */
export async function ranksListedIn(
  planner: Planner,
  lists: ChunkedArrays<{ rank: Float64Array }>,
  length: number,
  k: number,
): Promise<RankList> {
  const ranges = splitRange(length, planner.sizing.taskBytes / 32);
  return rankList(
    await planner.map(
      listedTask,
      { lists, share: Math.min(1, (k * lists.length) / length) },
      ranges,
    ),
    ranges,
  );
}
