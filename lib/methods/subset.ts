import { type Piece, readRanks, type Sheet, sheetOf } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import { defineTask } from '../engine/task.js';
import { cut, type Range } from '../math/ranges.js';
import type { Points } from '../table/points.js';
import type { RankSet } from './context.js';
import { loadRanks } from './rank-sets.js';

export const subsetTask = defineTask(
  'subset',
  'split',
  async (
    { points, ranks }: { points: Sheet<Points>; ranks: RankSet },
    { from, to }: Range,
    { scratch, key },
  ): Promise<Piece> => {
    await scratch.putArrays(
      key,
      await readRanks(scratch, points, (await loadRanks(scratch, ranks)).subarray(from, to)),
    );
    return { key, length: to - from };
  },
);

/** Some of a sheet's points as a sheet of their own, to search from or among. */
export async function subsetOf(
  planner: Planner,
  points: Sheet<Points>,
  ranks: RankSet,
  width: number,
): Promise<Sheet<Points>> {
  const rows = planner.sizing.taskBytes / (16 * (8 * width + 10));
  return sheetOf(await planner.map(subsetTask, { points, ranks }, cut(ranks.length, rows)));
}
