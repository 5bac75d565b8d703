import { type ChunkedArrays, rangesOf, readRange, readRanks } from '../../engine/chunked-arrays.js';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { Range } from '../../math/ranges.js';
import { lowerBound } from '../../math/sequences.js';
import type { Points } from '../../table/points.js';
import type { WeightedRanks } from '../context.js';

interface Shared {
  weighted: WeightedRanks;
  /** The class that the ranks count in. */
  points: ChunkedArrays<Points>;
  all: ChunkedArrays<Points>;
}

export const locateTask = defineTask(
  'locate',
  'select',
  async ({ weighted, points, all }: Shared, range: Range, { scratch, key }): Promise<string> => {
    const { rank, cumulative } = await readRange(scratch, weighted, range);
    const { row: rows } = await readRanks(scratch, points, rank, ['row']);
    const located = new Float64Array(rows.length);
    let at = 0;
    for (const chunk of rangesOf(all)) {
      if (at === rows.length) break;
      const { row } = await readRange(scratch, all, chunk);
      for (; rows[at] <= row[row.length - 1]; at++)
        located[at] = chunk.from + lowerBound(row, rows[at]);
    }
    await scratch.putArrays(key, { rank: located, cumulative });
    return key;
  },
  ({ all }, _, { key }) => ({
    seconds: 1e-7 * all.length,
    bytes: 100 * all.length,
    reads: all.chunks.length,
    result: key,
  }),
);

/** The same rows and weights, by their ranks in the whole table. */
export async function locateInTable(planner: Planner, shared: Shared): Promise<WeightedRanks> {
  const { weighted } = shared;
  const keys = await planner.map(locateTask, shared, rangesOf(weighted));
  return { ...weighted, chunks: weighted.chunks.map((chunk, at) => ({ ...chunk, key: keys[at] })) };
}
