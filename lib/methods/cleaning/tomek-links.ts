import { type ChunkedArrays, readRange, readRanks } from '../../engine/chunked-arrays.js';
import { lowerBound } from '../../math/sequences.js';
import type { Points } from '../../table/points.js';
import type { MethodContext, RankSet } from '../context.js';
import { computeRanksOnce, loadRanks } from '../rank-sets.js';
import { subsetOf } from '../subset.js';

/**
 * The ranks in `all` of both ends of each Tomek link that has an end in `from`: mutual nearest
 * neighbours of different classes. Only `from` and its nearest rows are searched from.
 */
export async function linkedTo(
  context: MethodContext,
  from: ChunkedArrays<Points>,
  all: ChunkedArrays<Points>,
): Promise<RankSet> {
  const { planner } = context;
  const { scratch } = planner;
  const [outward] = await context.neighbors([{ queries: from, references: all, k: 1 }]);

  /** Calls back with each row of `from`, a chunk at a time, and the row nearest to it. */
  const eachPair = async (
    visit: (own: { row: number; label: number }, nearest: { rank: number; label: number }) => void,
  ): Promise<void> => {
    for (const chunk of outward.chunks) {
      const range = { from: chunk.from, to: chunk.from + chunk.length };
      const [{ row, label }, lists] = await Promise.all([
        readRange(scratch, from, range),
        readRange(scratch, outward, range),
      ]);
      for (let at = 0; at < chunk.length; at++)
        visit({ row: row[at], label: label[at] }, { rank: lists.rank[at], label: lists.label[at] });
    }
  };

  const candidates = await computeRanksOnce(planner, 'candidates', from.length / 4, async () => {
    const ranks = new Set<number>();
    await eachPair((own, nearest) => own.label !== nearest.label && ranks.add(nearest.rank));
    return [...ranks];
  });
  if (candidates.length === 0) return candidates;
  const queries = await subsetOf(planner, all, candidates, context.categorical.length);
  const [back] = await context.neighbors([{ queries, references: all, k: 1 }]);

  return computeRanksOnce(planner, 'links', candidates.length / 2, async () => {
    const [ranks, nearest] = await Promise.all([
      loadRanks(scratch, candidates),
      readRange(scratch, back),
    ]);
    const linked = new Set<number>();
    await eachPair((own, { rank, label }) => {
      const at = lowerBound(ranks, rank);
      if (label !== own.label && nearest.row[at] === own.row)
        linked.add(rank).add(nearest.rank[at]);
    });
    return [...linked];
  });
}

/** Turns ranks among the points of several classes into ranks in one class, leaving out the other classes' rows. */
export function ranksInClass(
  context: MethodContext,
  all: ChunkedArrays<Points>,
  set: RankSet,
  label: number,
): Promise<RankSet> {
  const { planner } = context;
  return computeRanksOnce(planner, 'class-ranks', set.length / 2, async () => {
    if (set.length === 0) return [];
    const found = await readRanks(planner.scratch, all, await loadRanks(planner.scratch, set), [
      'label',
      'classRank',
    ]);
    return found.classRank.filter((_, at) => found.label[at] === label);
  });
}
