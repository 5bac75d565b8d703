import { readRange } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import type { Range } from '../../math/ranges.js';
import { NeighborIndex } from '../../neighbors/exact.js';
import { answered, emptyLists } from '../../neighbors/neighbor-lists.js';
import { searchCost } from '../../neighbors/search-cost.js';
import { improveFromTiles, queryRanges } from '../../neighbors/tiles.js';
import type { MethodContext, RankSet, Search } from '../context.js';
import { defineMethod } from '../method.js';
import { computeRanksOnce, joinRanks, loadRanks, storeRanks } from '../rank-sets.js';
import { neighborsOption } from '../shared-options.js';
import { subsetOf, subsetTask } from '../subset.js';
import { classesToClean, removeMarked } from './remove.js';

/** Searches little more than a row's own leaf. */
const SCREENING_REACH = 0.02;

/**
 * Finds the rows of a class that may have a foreign row among their k nearest. Any k rows of its
 * own class bound how far that can be, so a rough search among the task's own rows rules most out.
 */
const screenTask = defineTask(
  'screen',
  'neighbors',
  async (
    { queries, references, k, categorical }: Search & { categorical: readonly boolean[] },
    range: Range,
    context,
  ): Promise<RankSet> => {
    const { values } = await readRange(context.scratch, queries, range);
    const sameClass = emptyLists(range.to - range.from, k + 1);
    new NeighborIndex(values, categorical, k + 1).improve(sameClass, values, SCREENING_REACH);
    const foreign = emptyLists(range.to - range.from, 1);
    for (let row = 0; row < foreign.distances.length; row++)
      foreign.distances[row] = sameClass.distances[row * (k + 1) + k];
    await improveFromTiles(context, references, categorical, foreign, values);
    const candidates = answered(foreign).map((row) => range.from + row);
    return storeRanks(context.scratch, context.key, candidates);
  },
  ({ queries, references, categorical }, { from, to }, { key }) => ({
    ...searchCost(to - from, references.length, categorical.length),
    result: {
      key,
      length: Math.ceil((to - from) * Math.min(0.5, references.length / queries.length)),
    },
  }),
);

/** Wilson's edited nearest neighbours (1972), in imbalanced-learn's strict form: one foreign neighbour is enough. */
export const enn = defineMethod({
  name: 'enn',
  about: 'remove majority rows that have another class among their nearest neighbours',
  effect: 'clean',
  options: { k: neighborsOption(3) },
  usesDistances: true,
  tasks: [screenTask, subsetTask],
  async run(context, { k }): Promise<void> {
    const labels = classesToClean(context);
    const everyone = [...context.classes.keys()];
    const [all, ...pointSets] = await context.points([
      everyone,
      ...labels.flatMap((label) => [[label], everyone.filter((other) => other !== label)]),
    ]);
    const usable = Math.min(k, all.length - 1);
    const marked = await context.each(labels, (own, label, at) =>
      edit(
        own,
        label,
        { queries: pointSets[2 * at], references: pointSets[2 * at + 1], k: usable },
        all,
      ),
    );
    await removeMarked(
      context,
      labels,
      marked,
      'No row has another class among its neighbours, so enn has removed nothing. Use rus to balance.',
    );
  },
});

async function edit(
  context: MethodContext,
  label: number,
  screening: Search,
  all: Search['references'],
): Promise<RankSet> {
  const { planner, categorical } = context;
  const { k, queries: points } = screening;
  const ranges = queryRanges(screening, categorical, planner.sizing, 1);
  const candidates = await joinRanks(
    planner,
    await planner.map(screenTask, { ...screening, categorical }, ranges),
  );
  const queries = await subsetOf(planner, points, candidates, categorical.length);
  const [lists] = await context.neighbors([{ queries, references: all, k }]);
  return computeRanksOnce(planner, 'edited', candidates.length / 2, async () => {
    const ranks = await loadRanks(planner.scratch, candidates);
    const removed: number[] = [];
    for (const { from, length } of lists.chunks) {
      const { label: labels } = await readRange(planner.scratch, lists, {
        from,
        to: from + length,
      });
      for (let row = 0; row < length; row++)
        if (labels.subarray(row * k, (row + 1) * k).some((other) => other !== label))
          removed.push(ranks[from + row]);
    }
    return removed;
  });
}
