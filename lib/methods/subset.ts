import {
  type Chunk,
  type ChunkedArrays,
  chunkedArrays,
  readRange,
  readRanks,
} from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import { defineTask } from '../engine/task.js';
import { type Range, splitRange } from '../math/ranges.js';
import type { Points } from '../table/points.js';

export const subsetTask = defineTask(
  'subset',
  'split',
  async (
    {
      points,
      ranks,
    }: {
      points: ChunkedArrays<Points>;
      ranks: ChunkedArrays<{ rank: Float64Array }>;
      width: number;
    },
    { from, to }: Range,
    { scratch, key },
  ): Promise<Chunk> => {
    await scratch.putArrays(
      key,
      await readRanks(scratch, points, (await readRange(scratch, ranks, { from, to })).rank),
    );
    return { key, length: to - from };
  },
  ({ width }, { from, to }, { key }) => ({
    seconds: 0,
    bytes: 16 * width * (to - from),
    result: { key, length: to - from },
  }),
);

/** Copies some points into a list of their own, to search from or among. */
export async function subsetOf(
  planner: Planner,
  points: ChunkedArrays<Points>,
  ranks: ChunkedArrays<{ rank: Float64Array }>,
  width: number,
): Promise<ChunkedArrays<Points>> {
  const rows = planner.sizing.taskBytes / (16 * (8 * width + 10));
  return chunkedArrays(
    await planner.map(subsetTask, { points, ranks, width }, splitRange(ranks.length, rows)),
  );
}
