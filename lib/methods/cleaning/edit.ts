import {
  type ChunkedArrays,
  chunkedArrays,
  readRange,
  readRanks,
} from '../../engine/chunked-arrays.js';
import { defineTask, type TaskContext } from '../../engine/task.js';
import { columnOf, pickRows } from '../../math/matrix.js';
import type { Range } from '../../math/ranges.js';
import { counting, distinctOf, lowerBound } from '../../math/sequences.js';
import { NeighborIndex } from '../../neighbors/exact.js';
import { answered, emptyLists } from '../../neighbors/neighbor-lists.js';
import { type Neighbors, searchTiles } from '../../neighbors/search.js';
import { searchCost } from '../../neighbors/search-cost.js';
import { improveFromTiles, queryRanges } from '../../neighbors/tiles.js';
import type { ClassCount } from '../../table/classes.js';
import { type Points, pickFrom } from '../../table/points.js';
import type { MethodContext, RankList, RankSet } from '../context.js';
import { rankList, storeRanks } from '../rank-sets.js';

/** Searches little more than a row's own leaf. */
const SCREENING_REACH = 0.02;

/**
 * When a row is marked, by its k nearest rows in the whole table:
 * - `any`: one of them is of another class;
 * - `mode`: the commonest class among them is another;
 * - `mutual`: the nearest is of another class, and has this row for its own nearest.
 */
export type EditRule = 'any' | 'mode' | 'mutual';

interface Shared {
  label: number;
  points: ChunkedArrays<Points>;
  all: ChunkedArrays<Points>;
  /** The other classes' rows, where a first rough search among them pays. */
  foreign?: ChunkedArrays<Points>;
  categorical: readonly boolean[];
  k: number;
  rule: EditRule;
  /** Each class's place among the sorted names. A tie for the commonest goes to the first. */
  order: number[];
}

export const editTask = defineTask(
  'edit',
  'neighbors',
  async (shared: Shared, range: Range, context): Promise<RankSet> => {
    const { label, all, categorical, k, rule } = shared;
    const points = await readRange(context.scratch, shared.points, range);
    const candidates = await screen(context, shared, points);
    const queries = {
      ...pickFrom(points, categorical.length, candidates),
      row: pickRows(points.row, 1, candidates),
    };
    const found = await searchTiles(context, queries, all, categorical, k);
    const isOutvoted = (at: number): boolean => {
      const labels = found.label.subarray(at * k, (at + 1) * k);
      return rule === 'mode'
        ? commonestOf(labels, shared.order) !== label
        : labels.some((other) => other !== label);
    };
    let marked = counting(candidates.length).filter(isOutvoted);
    if (rule === 'mutual') marked = await mutualAmong(context, shared, marked, queries.row, found);
    return storeRanks(
      context.scratch,
      context.key,
      Array.from(marked, (at) => range.from + candidates[at]),
    );
  },
  ({ all, foreign = all, categorical }, { from, to }, { key }) => ({
    ...searchCost(to - from, foreign.length, categorical.length),
    result: {
      key,
      length: Math.floor((to - from) * Math.min(0.25, foreign.length / all.length / 2)),
    },
  }),
);

/**
 * The rows that may have a foreign row among their k nearest. Any k rows of their own class bound
 * how far that can be, so a rough search among the task's own rows rules most out.
 */
async function screen(
  context: TaskContext,
  { foreign, categorical, k }: Shared,
  points: Points,
): Promise<Int32Array> {
  const { length } = points.row;
  if (!foreign || points.sizes) return counting(length);
  const own = emptyLists(length, k + 1);
  new NeighborIndex(points.values, categorical, k + 1).improve(own, points.values, SCREENING_REACH);
  const nearest = emptyLists(length, 1);
  nearest.distances.set(columnOf(own.distances, k + 1, k));
  await improveFromTiles(context, foreign, categorical, nearest, points);
  return Int32Array.from(answered(nearest));
}

export function commonestOf(labels: Uint16Array, order: readonly number[]): number {
  const votesFor = (label: number): number =>
    labels.reduce((votes, other) => votes + Number(other === label), 0);
  return labels.reduce((best, label) =>
    (votesFor(label) - votesFor(best) || order[best] - order[label]) > 0 ? label : best,
  );
}

async function mutualAmong(
  context: TaskContext,
  { all, categorical }: Shared,
  queries: Int32Array,
  rows: Float64Array,
  found: Neighbors,
): Promise<Int32Array<ArrayBuffer>> {
  if (queries.length === 0) return new Int32Array(0);
  const ranks = distinctOf(pickRows(found.rank, 1, queries).sort());
  const back = await searchTiles(
    context,
    await readRanks(context.scratch, all, ranks),
    all,
    categorical,
    1,
  );
  return queries.filter((at) => back.row[lowerBound(ranks, found.rank[at])] === rows[at]);
}

/** The table's rows as the editing rules need them: whole, and by class. Each is stored once. */
export interface EditedTable {
  all: ChunkedArrays<Points>;
  byClass: ChunkedArrays<Points>[];
}

export async function pointsToEdit(
  context: MethodContext,
  labels: readonly number[] = [...context.classes.keys()],
): Promise<EditedTable> {
  const groups = [...context.classes.keys()].map((label) =>
    labels.includes(label) ? [label] : [],
  );
  const [all, ...byClass] = await context.points([groups.flat(), ...groups]);
  return { all, byClass };
}

/** For each of some classes, the ranks of the rows that a rule marks. */
export function markRows(
  context: MethodContext,
  { all, byClass }: EditedTable,
  labels: readonly number[],
  rule: EditRule,
  wantedK: number,
): Promise<RankList[]> {
  const { planner, categorical } = context;
  const k = Math.min(wantedK, all.length - 1);
  const order = sortedPlaces(context.classes);
  return planner.each(labels, async (label, own) => {
    const points = byClass[label];
    // Screening pays for a class that holds most of the rows, and there can be only one.
    const foreign =
      points.length > all.length / 2
        ? chunkedArrays<Points>(
            byClass.flatMap(({ chunks }, other) => (other === label ? [] : chunks)),
          )
        : undefined;
    const ranges = queryRanges(
      { queries: points, references: foreign ?? all, k },
      categorical,
      own.sizing,
      1,
    );
    return rankList(
      await own.map(editTask, { label, points, all, foreign, categorical, k, rule, order }, ranges),
      ranges,
    );
  });
}

/** Numbers sort as numbers, as they do in NumPy. */
export function sortedPlaces(classes: readonly ClassCount[]): number[] {
  const sorted = classes.toSorted(
    (a, b) => Number(a.name) - Number(b.name) || (a.name < b.name ? -1 : 1),
  );
  return classes.map((own) => sorted.indexOf(own));
}
