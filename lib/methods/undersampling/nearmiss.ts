import { type Chunk, type ChunkedArrays, readRange } from '../../engine/chunked-arrays.js';
import { defineTask, type TaskContext } from '../../engine/task.js';
import { pickRows } from '../../math/matrix.js';
import { type Range, splitRange } from '../../math/ranges.js';
import { sequence } from '../../math/sequences.js';
import { className, message, say } from '../../messages.js';
import { DistanceTable } from '../../neighbors/distance-table.js';
import { answered, emptyLists, insert } from '../../neighbors/neighbor-lists.js';
import { searchCost } from '../../neighbors/search-cost.js';
import { improveFromTiles, queryRanges, tileRows } from '../../neighbors/tiles.js';
import { invalidOption } from '../../options/option.js';
import { oneOf } from '../../options/types.js';
import type { Points } from '../../table/points.js';
import { count, plural } from '../../wording.js';
import type { MethodContext, RankList, Search } from '../context.js';
import { defineMethod } from '../method.js';
import { listedTask, ranksListedIn } from '../neighbor-ranks.js';
import { neighborsOption, TARGET_OPTIONS } from '../shared-options.js';
import { subsetOf, subsetTask } from '../subset.js';
import { minorityOf, reductionsFor } from '../targets.js';
import { bestOf, EMPTY_SHORTLIST, keepBestTask, mergeShortlists } from './shortlists.js';

const ROWS_PER_PASS = 8192;

interface Ranking extends Search {
  categorical: readonly boolean[];
  version: number;
  wanted: number;
}

/** Scores a range of majority rows by their summed distance to k minority rows, and keeps its best. */
const rankTask = defineTask(
  'near-miss',
  'neighbors',
  async (ranking: Ranking, range: Range, context): Promise<Chunk> => {
    const { queries, categorical, version, wanted, k } = ranking;
    const width = categorical.length;
    const { values, classRank } = await readRange(context.scratch, queries, range);
    let best = EMPTY_SHORTLIST;
    for (const { from, to } of splitRange(range.to - range.from, Math.max(ROWS_PER_PASS, wanted))) {
      const cutoff = best.score[wanted - 1] ?? Infinity;
      const chunk = values.subarray(from * width, to * width);
      const rows =
        version === 1 ? await nearEnough(context, ranking, chunk, cutoff / k) : sequence(to - from);
      const distances = await (version === 2 ? farthest : nearest)(
        context,
        ranking,
        pickRows(chunk, width, rows),
      );
      const scores = summedRoots(distances, k, version === 3 ? -1 : 1);
      const contenders = sequence(rows.length).filter((at) => scores[at] <= cutoff);
      best = mergeShortlists(
        best,
        {
          rank: Float64Array.from(contenders, (at) => classRank[from + rows[at]]),
          score: pickRows(scores, 1, contenders),
        },
        wanted,
      );
    }
    await context.scratch.putArrays(context.key, best);
    return { key: context.key, length: best.rank.length };
  },
  ({ references, categorical, wanted }, { from, to }, { key }) => ({
    ...searchCost(to - from, references.length, categorical.length),
    result: { key, length: Math.min(wanted, to - from) },
  }),
);

function summedRoots(squares: Float64Array, k: number, sign: number): Float64Array {
  const sums = new Float64Array(squares.length / k);
  for (let row = 0; row < sums.length; row++)
    for (let at = row * k; at < (row + 1) * k; at++) sums[row] += sign * Math.sqrt(squares[at]);
  return sums;
}

/** A row can have a mean distance within `reach` only if its nearest minority row is. That is far quicker to tell. */
async function nearEnough(
  context: TaskContext,
  { references, categorical }: Ranking,
  values: Float64Array,
  reach: number,
): Promise<number[]> {
  const lists = emptyLists(values.length / categorical.length, 1);
  if (reach === Infinity) return sequence(lists.ranks.length);
  lists.distances.fill(reach * reach * (1 + 1e-9));
  await improveFromTiles(context, references, categorical, lists, { values });
  return answered(lists);
}

async function nearest(
  context: TaskContext,
  { references, categorical, k }: Ranking,
  values: Float64Array,
): Promise<Float64Array> {
  const lists = emptyLists(values.length / categorical.length, k);
  await improveFromTiles(context, references, categorical, lists, { values });
  return lists.distances;
}

/** No bound helps with the farthest rows, so every pair is measured. They are kept as the least of the negated. */
async function farthest(
  { scratch, sizing }: TaskContext,
  { references, categorical, k }: Ranking,
  values: Float64Array,
): Promise<Float64Array> {
  const lists = emptyLists(values.length / categorical.length, k);
  for (const tile of splitRange(references.length, tileRows(sizing, categorical))) {
    const table = new DistanceTable(
      (await readRange(scratch, references, tile)).values,
      categorical,
    );
    for (let row = 0; row < lists.ranks.length / k; row++) {
      const distances = table.from(values, row);
      let least = -lists.distances[row * k + k - 1];
      for (let other = 0; other < distances.length; other++) {
        if (distances[other] <= least) continue;
        insert(lists, row, tile.from + other, -distances[other]);
        least = -lists.distances[row * k + k - 1];
      }
    }
  }
  return lists.distances.map((negated) => -negated);
}

/** NearMiss (Mani and Zhang, 2003). */
export const nearMiss = defineMethod({
  name: 'nearmiss',
  about: say`keep the majority rows nearest to the minority ({version} 1, 2 or 3)`,
  effect: 'lower',
  options: {
    ...TARGET_OPTIONS,
    k: neighborsOption(3),
    m: neighborsOption(3, "in version 3, each minority row's candidates"),
    version: { type: oneOf([1, 2, 3]), default: 1, help: '1, 2 or 3' },
  },
  usesDistances: true,
  check({ m, version }) {
    if (m !== undefined && version !== 3)
      throw invalidOption(say`{m} has no effect on nearmiss unless its {version} is 3. Drop it.`);
  },
  tasks: [rankTask, listedTask, keepBestTask, subsetTask],
  async run(context, options): Promise<void> {
    const { version, k: givenK, m } = options;
    const targets = reductionsFor(context.classes, options);
    if (targets.length === 0) return;
    const [minority, ...pointSets] = await context.points([
      [minorityOf(context.classes)],
      ...targets.map(({ label }) => [label]),
    ]);
    const k = Math.min(givenK, minority.length);
    if (k < givenK)
      context.planner.warn(
        message`K_LOWERED: The minority has only ${plural(k, 'row')}, so k is lowered to that.`,
      );

    const selections = await context.each(targets, async (branch, { label, name, after }, at) => {
      const candidates =
        version === 3 ? await nearestTo(branch, minority, pointSets[at], m) : undefined;
      const queries = candidates
        ? await subsetOf(branch.planner, pointSets[at], candidates, branch.categorical.length)
        : pointSets[at];
      if (queries.length < after) {
        branch.planner.warn(
          message`COUNT_MISSED: Class ${className(name)} keeps ${plural(queries.length, 'row')}, not ${count(after)}: no more are among the minority's nearest. Raise {m}, or use {version=1}.`,
        );
      }
      const ranking = {
        queries,
        references: minority,
        k,
        categorical: branch.categorical,
        version,
        wanted: after,
      };
      const lists = await branch.planner.map(
        rankTask,
        ranking,
        queryRanges(ranking, branch.categorical, branch.planner.sizing, 1),
      );
      return { label, only: await bestOf(branch.planner, lists, after) };
    });
    await context.keep(selections);
  },
});

/** The majority rows that are among any minority row's m nearest. */
async function nearestTo(
  context: MethodContext,
  minority: ChunkedArrays<Points>,
  majority: ChunkedArrays<Points>,
  m: number,
): Promise<RankList> {
  const k = Math.min(m, majority.length);
  const [lists] = await context.neighbors([{ queries: minority, references: majority, k }]);
  return ranksListedIn(context.planner, lists, majority.length, k);
}
