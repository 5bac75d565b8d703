import { type ChunkedArrays, readRange } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import type { Range } from '../../math/ranges.js';
import { counting } from '../../math/sequences.js';
import type { MethodContext, RankSet, WeightedSample } from '../../methods/context.js';
import { rankList } from '../../methods/rank-sets.js';
import { pickEntries } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import type { Corrections } from '../../table/points.js';
import { type Candidates, correctionsAt } from '../priority.js';
import { costOf, rangesFor } from '../thresholds/cut.js';
import type { Strata } from '../thresholds/floors.js';

/** The sample is the candidates above their classes' thresholds. */
export interface Cut {
  candidates: ChunkedArrays<Candidates>;
  thresholds: number[];
}

async function keptIn(
  scratch: Scratch,
  { candidates, thresholds }: Cut,
  range: Range,
): Promise<{ kept: Candidates; from: number }> {
  const all = await readRange(scratch, candidates, range);
  const { row, priority, label } = all;
  const places = counting(row.length).filter((at) => priority[at] > thresholds[label[at]]);
  return { kept: pickEntries(all, row.length, places), from: row[0] };
}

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

export const listSampleTask = defineTask(
  'list-sample',
  'select',
  async (
    { rates, ...cut }: Cut & { rates?: number[] },
    range: Range,
    { scratch, key },
  ): Promise<RankSet & { from: number }> => {
    const { kept, from } = await keptIn(scratch, cut, range);
    const corrections = rates
      ? correctionsByRate(kept, rates, cut.thresholds.length)
      : correctionsAt(kept, cut.thresholds);
    await scratch.putArrays(key, { rank: kept.row, ...corrections });
    return { key, length: kept.row.length, from };
  },
  (_, range, { key }) => ({
    ...costOf(range),
    result: { key, length: range.to - range.from, from: range.from },
  }),
);

function correctionsByRate(
  { label, importance, stratum }: Candidates,
  rates: readonly number[],
  classes: number,
): Corrections {
  const rateOf = (at: number, of: number): number => rates[(stratum?.[at] ?? 0) * classes + of];
  const weight = Float64Array.from(label, (of, at) => 1 / rateOf(at, of));
  if (importance.length === label.length) return { weight };
  const offsets = importance.map((_, cell) =>
    Math.log(rateOf(Math.floor(cell / classes), cell % classes)),
  );
  return { weight, offsets };
}

/** Where all rows have one importance, the share that stayed of a stratum makes its total exact, and not just unbiased. */
export function ratesOf(context: MethodContext, cut: Cut, strataKey?: string): Promise<number[]> {
  const { planner, classes } = context;
  return planner.reduce(
    countSampleTask,
    cut,
    rangesFor(context, cut.candidates),
    async (results) => {
      const kept = new Map<number, number>();
      for await (const counts of results)
        for (const [cell, rows] of counts) kept.set(cell, (kept.get(cell) ?? 0) + rows);
      // A dry run has neither rows nor strata.
      const all =
        strataKey && kept.size > 0
          ? (await planner.scratch.getArrays<Strata>(strataKey)).rows
          : classes.map(({ count }) => count);
      return Array.from(all, (rows, cell) => (kept.get(cell) ?? 0) / rows || 1);
    },
  );
}

export async function listSample(
  context: MethodContext,
  cut: Cut,
  rates?: number[],
): Promise<WeightedSample['rows']> {
  const ranges = rangesFor(context, cut.candidates);
  const sets = await context.planner.map(listSampleTask, { ...cut, rates }, ranges);
  return rankList(sets, sets);
}
