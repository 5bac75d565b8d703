import { readRange, readRanks, type Sheet } from '../../engine/chunked-arrays.js';
import { lowerBound } from '../../math/sequences.js';
import type { Points } from '../../table/points.js';
import type { RankSet, Workbench } from '../context.js';
import { loadRanks, planRanks } from '../rank-sets.js';
import { subsetOf } from '../subset.js';

/**
 * The ranks in `all` of both ends of each Tomek link that has an end in `from`: mutual nearest
 * neighbours of different classes. Only `from` and its nearest rows are searched from.
 */
export async function linkedTo(
  bench: Workbench,
  from: Sheet<Points>,
  all: Sheet<Points>,
): Promise<RankSet> {
  const { planner } = bench;
  const { scratch } = planner;
  const [outward] = await bench.neighbors([{ queries: from, references: all, k: 1 }]);

  /** Calls back with each row of `from`, a piece at a time, and the row nearest to it. */
  const eachPair = async (
    visit: (own: { row: number; label: number }, nearest: { rank: number; label: number }) => void,
  ): Promise<void> => {
    for (const piece of outward.pieces) {
      const range = { from: piece.from, to: piece.from + piece.length };
      const [{ row, label }, lists] = await Promise.all([
        readRange(scratch, from, range),
        readRange(scratch, outward, range),
      ]);
      for (let at = 0; at < piece.length; at++)
        visit({ row: row[at], label: label[at] }, { rank: lists.rank[at], label: lists.label[at] });
    }
  };

  const candidates = await planRanks(planner, 'candidates', async () => {
    const ranks = new Set<number>();
    await eachPair((own, nearest) => own.label !== nearest.label && ranks.add(nearest.rank));
    return [...ranks];
  });
  if (candidates.length === 0) return candidates;
  const queries = await subsetOf(planner, all, candidates, bench.categorical.length);
  const [back] = await bench.neighbors([{ queries, references: all, k: 1 }]);

  return planRanks(planner, 'links', async () => {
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

/** Restates ranks in a sheet of several classes as ranks in one class, leaving out the other classes' rows. */
export function ranksInClass(
  bench: Workbench,
  all: Sheet<Points>,
  set: RankSet,
  label: number,
): Promise<RankSet> {
  const { planner } = bench;
  return planRanks(planner, 'class-ranks', async () => {
    if (set.length === 0) return [];
    const found = await readRanks(planner.scratch, all, await loadRanks(planner.scratch, set), [
      'label',
      'classRank',
    ]);
    return found.classRank.filter((_, at) => found.label[at] === label);
  });
}
