// Finds where a priority sample ends without gathering the priorities: histograms narrow the range
// that holds the cut, until its rows are few enough to sort.

import type { ChunkedArrays } from '../../engine/chunked-arrays.js';
import { readRange } from '../../engine/chunked-arrays.js';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { Range } from '../../math/ranges.js';
import { splitRange } from '../../math/ranges.js';
import { counting, lowerBound, sequence } from '../../math/sequences.js';
import { clamp } from '../../math/statistics.js';
import { pickEntries } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import type { Population } from '../population.js';
import type { Candidates } from '../priority.js';

const BINS = 1024;
const MAX_SORTED = 2 ** 15;
const MAX_PER_TASK = 2 ** 20;
const BYTES_PER_CANDIDATE = 64;
const SECONDS_PER_CANDIDATE = 4e-8;
const PRIORITIES = { min: 2 ** -128, max: 2 ** 256 };

/** The candidates of one class. */
interface ClassCandidates {
  candidates: ChunkedArrays<Candidates>;
  label: number;
}

/** Counts the priorities in each [edges[i], edges[i + 1]). */
export const countPrioritiesTask = defineTask(
  'count-priorities',
  'select',
  async (
    { candidates, label, edges }: ClassCandidates & { edges: number[] },
    range: Range,
    { scratch },
  ): Promise<number[]> => {
    const { priority: priorities, label: labels } = await readRange(scratch, candidates, range);
    const counts = new Array<number>(edges.length - 1).fill(0);
    const sorted = Float64Array.from(edges);
    for (let at = 0; at < priorities.length; at++) {
      const priority = priorities[at];
      if (labels[at] !== label || priority < sorted[0] || priority >= sorted[counts.length])
        continue;
      const above = lowerBound(sorted, priority);
      counts[sorted[above] === priority ? above : above - 1]++;
    }
    return counts;
  },
  ({ edges }, range) => ({ ...costOf(range), result: edges.slice(1).map(() => 0) }),
);

export const listPrioritiesTask = defineTask(
  'list-priorities',
  'select',
  async (
    { candidates, label, low, high }: ClassCandidates & { low: number; high: number },
    range: Range,
    { scratch },
  ): Promise<[priority: number, rows: number][]> => {
    const { priority, label: labels } = await readRange(scratch, candidates, range);
    const found = new Map<number, number>();
    for (let at = 0; at < priority.length; at++)
      if (labels[at] === label && priority[at] >= low && priority[at] < high)
        found.set(priority[at], (found.get(priority[at]) ?? 0) + 1);
    return [...found];
  },
  (_, range) => ({ ...costOf(range), result: [] }),
);

export function costOf({ from, to }: Range): { seconds: number; bytes: number } {
  return { seconds: (to - from) * SECONDS_PER_CANDIDATE, bytes: 34 * (to - from) };
}

/** Splits the candidates into ranges that fit a task. */
export function rangesFor(
  { planner, table: { classes } }: Population,
  { length }: { length: number },
): Range[] {
  const perTask = planner.sizing.taskBytes / (BYTES_PER_CANDIDATE + 16 * classes.length);
  return splitRange(length, Math.min(MAX_PER_TASK, perTask));
}

export interface Quota {
  /** The rows that are to stay, and how many of them are certain to. */
  wanted: number;
  certain: number;
  /** How many other candidates there are, and their least priority. */
  listed: number;
  minPriority: number;
}

/**
 * The highest priority that the sample leaves out, or undefined if it lies below the candidates. The
 * rows of a unit may share a priority, and then go together.
 */
export async function thresholdFor(
  planner: Planner,
  of: ClassCandidates,
  ranges: Range[],
  { wanted, certain, listed, minPriority }: Quota,
): Promise<number | undefined> {
  for (let count = Math.max(0, wanted - certain); count < listed; ) {
    const { priority, rows } = await findCut(planner, of, ranges, { count, listed, minPriority });
    if (rows <= wanted) return priority;
    // A unit that outweighs the whole sample would have no chance at all. It stays, on top of the others.
    count += rows;
  }
  return minPriority > 0 ? undefined : 0;
}

/** The priority of the row that `count` others come before, and how many rows have it. */
async function findCut(
  planner: Planner,
  of: ClassCandidates,
  ranges: Range[],
  { count, listed, minPriority }: { count: number; listed: number; minPriority: number },
): Promise<{ priority: number; rows: number }> {
  const maxSorted = Math.min(MAX_SORTED, planner.sizing.taskBytes / BYTES_PER_CANDIDATE);
  let [low, high, inside, place] = [PRIORITIES.min, PRIORITIES.max, listed, count];
  // The cut most likely lies a little above the least priority.
  let [from, to] =
    minPriority > 0 ? [minPriority, (16 * minPriority * listed) / (count + 1)] : [1e-3, 1e6];
  while (inside > maxSorted && high - low > BINS * low * Number.EPSILON) {
    const edges = [
      low,
      ...sequence(BINS - 1).map((bin) =>
        clamp(from * (to / from) ** (bin / (BINS - 2)), low, high),
      ),
      high,
    ];
    const counts = await planner.reduce(countPrioritiesTask, { ...of, edges }, ranges, addUp);
    let bin = BINS - 1;
    for (; bin > 0 && counts[bin] <= place; bin--) place -= counts[bin];
    [low, high, inside] = [edges[bin], edges[bin + 1], counts[bin]];
    [from, to] = [low, high];
  }
  return planner.reduce(listPrioritiesTask, { ...of, low, high }, ranges, async (results) => {
    const all = new Map<number, number>();
    for await (const found of results)
      for (const [priority, rows] of found) all.set(priority, (all.get(priority) ?? 0) + rows);
    for (const [priority, rows] of [...all].sort(([a], [b]) => b - a)) {
      if (rows > place) return { priority, rows };
      place -= rows;
    }
    // A dry run lists none.
    return { priority: 0, rows: 0 };
  });
}

async function addUp(results: AsyncIterable<number[]>): Promise<number[]> {
  const totals = new Array<number>(BINS).fill(0);
  for await (const counts of results)
    for (const [bin, count] of counts.entries()) totals[bin] += count;
  return totals;
}

/** The sample is the candidates above their classes' thresholds. */
export interface Cut {
  candidates: ChunkedArrays<Candidates>;
  thresholds: number[];
}

export async function keptIn(
  scratch: Scratch,
  { candidates, thresholds }: Cut,
  range: Range,
): Promise<{ kept: Candidates; from: number }> {
  const all = await readRange(scratch, candidates, range);
  const { row, priority, label } = all;
  const places = counting(row.length).filter((at) => priority[at] > thresholds[label[at]]);
  return { kept: pickEntries(all, row.length, places), from: row[0] };
}
