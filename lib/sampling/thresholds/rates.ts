import { defineTask } from '../../engine/task.js';
import type { Range } from '../../math/ranges.js';
import { classSizes } from '../../stages/blocks/table.js';
import type { Population } from '../population.js';
import { type Cut, costOf, keptIn, rangesFor } from './cut.js';
import type { Strata } from './floors.js';

/** Counts the sample's rows, for each class in each stratum in turn. */
export const countSampleTask = defineTask(
  'count-sample',
  'select',
  async (cut: Cut, range: Range, { scratch }): Promise<[cell: number, rows: number][]> => {
    const { label, stratum } = (await keptIn(scratch, cut, range)).kept;
    const counts = new Map<number, number>();
    for (let at = 0; at < label.length; at++) {
      const cell = (stratum?.[at] ?? 0) * cut.thresholds.length + label[at];
      counts.set(cell, (counts.get(cell) ?? 0) + 1);
    }
    return [...counts];
  },
  (_, range) => ({ ...costOf(range), result: [] }),
);

/** Where all rows are equally important, the share that stayed of a stratum makes its total exact, and not just unbiased. */
export function ratesOf(population: Population, cut: Cut, strataKey?: string): Promise<number[]> {
  const { planner, table } = population;
  return planner.reduce(
    countSampleTask,
    cut,
    rangesFor(population, cut.candidates),
    async (results) => {
      const kept = new Map<number, number>();
      for await (const counts of results)
        for (const [cell, rows] of counts) kept.set(cell, (kept.get(cell) ?? 0) + rows);
      // A dry run has neither rows nor strata.
      const all =
        strataKey && kept.size > 0
          ? (await planner.scratch.getArrays<Strata>(strataKey)).rows
          : classSizes(table);
      return Array.from(all, (rows, cell) => (kept.get(cell) ?? 0) / rows || 1);
    },
  );
}
