import type { Chunk } from '../../engine/chunked-arrays.js';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { pickRows } from '../../math/matrix.js';
import { splitRange } from '../../math/ranges.js';
import { lowerBound, sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { concatenate } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import type { RankList, RankSet } from '../context.js';
import { rankList, storeRanks } from '../rank-sets.js';

/** The best rows so far, by rising score and then rank. */
export type Shortlist = { rank: Float64Array; score: Float64Array };

export function mergeShortlists(a: Shortlist, b: Shortlist, wanted: number): Shortlist {
  const rank = concatenate(Float64Array, [a.rank, b.rank]);
  const score = concatenate(Float64Array, [a.score, b.score]);
  const best = sequence(rank.length)
    .sort((p, q) => score[p] - score[q] || rank[p] - rank[q])
    .slice(0, wanted);
  return { rank: pickRows(rank, 1, best), score: pickRows(score, 1, best) };
}

export const EMPTY_SHORTLIST: Shortlist = { rank: new Float64Array(0), score: new Float64Array(0) };

/** Each pass over the lists takes so many rows of each, and narrows the search by about half this factor. */
const SAMPLES = 256;

type Entry = [score: number, rank: number];

function compareEntries(a: Entry, b: Entry): number {
  return a[0] - b[0] || a[1] - b[1];
}

/** How many of a list's rows come no later than an entry. */
function countUpTo({ score, rank }: Shortlist, [lastScore, lastRank]: Entry): number {
  let count = lowerBound(score, lastScore);
  while (score[count] === lastScore && rank[count] <= lastRank) count++;
  return count;
}

/** The `wanted`th best row of all the lists. It holds one list at a time. */
async function lastKept(scratch: Scratch, lists: readonly Chunk[], wanted: number): Promise<Entry> {
  let [low, high]: Entry[] = [
    [-Number.MAX_VALUE, -1],
    [Number.MAX_VALUE, 0],
  ];
  for (;;) {
    const samples: { entry: Entry; rows: number }[] = [];
    let [before, slack] = [0, 0];
    for (const { key } of lists) {
      const list = await scratch.getArrays<Shortlist>(key);
      const [from, to] = [countUpTo(list, low), countUpTo(list, high)];
      const runs = splitRange(to - from, Math.ceil((to - from) / SAMPLES));
      for (const run of runs)
        samples.push({
          entry: [list.score[from + run.to - 1], list.rank[from + run.to - 1]],
          rows: run.to - run.from,
        });
      before += from;
      slack += (runs[0]?.to ?? 1) - 1;
    }
    // Up to a sample lie at least the rows of the runs that have ended, and at most `slack` more.
    for (const { entry, rows } of samples.sort((a, b) => compareEntries(a.entry, b.entry))) {
      before += rows;
      if (before + slack < wanted) low = entry;
      if (before < wanted) continue;
      high = entry;
      break;
    }
    if (slack === 0) return high;
  }
}

export const keepBestTask = defineTask(
  'keep-best',
  'select',
  async (
    { last }: { last: Entry; share: number },
    chunk: Chunk,
    { scratch, key },
  ): Promise<RankSet & { from: number }> => {
    const list = await scratch.getArrays<Shortlist>(chunk.key);
    const ranks = list.rank.subarray(0, countUpTo(list, last));
    return {
      ...(await storeRanks(scratch, key, ranks)),
      from: ranks.reduce((a, b) => Math.min(a, b), Number.MAX_VALUE),
    };
  },
  ({ share }, { length }, { key }) => ({
    seconds: 0,
    bytes: 24 * length,
    result: { key, length: Math.round(share * length), from: 0 },
  }),
);

/** The best rows of some shortlists, which come from consecutive ranges of ranks. */
export async function bestOf(
  planner: Planner,
  lists: readonly Chunk[],
  wanted: number,
): Promise<RankList> {
  const last = await planner.once(
    'last-kept',
    () => lastKept(planner.scratch, lists, wanted),
    (): Entry => [0, 0],
  );
  const share = Math.min(1, wanted / sum(lists.map(({ length }) => length)));
  const kept = await planner.map(keepBestTask, { last, share }, lists);
  return rankList(kept, kept);
}
