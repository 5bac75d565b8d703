import { readRange } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import type { Range } from '../../math/ranges.js';
import { sum } from '../../math/statistics.js';
import { NeighborIndex } from '../../neighbors/exact.js';
import { answered, emptyLists } from '../../neighbors/neighbor-lists.js';
import { improveFromTiles, queryRanges } from '../../neighbors/tiles.js';
import type { RankSet, Search, Workbench } from '../context.js';
import type { Method } from '../method.js';
import { joinRanks, loadRanks, planRanks, storeRanks } from '../rank-sets.js';
import { searchWork } from '../search-work.js';
import { subsetOf, subsetTask } from '../subset.js';
import { classesToClean, removeMarked } from './remove.js';

/** Searches little more than a row's own leaf. */
const GLANCE = 0.02;

/**
 * Finds the rows of a class that may have a foreign row among their k nearest. Any k rows of its
 * own class bound how far that can be, so a glance among the task's own rows rules most out.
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
    const kin = emptyLists(range.to - range.from, k + 1);
    new NeighborIndex(values, categorical, k + 1).improve(kin, values, GLANCE);
    const foreign = emptyLists(range.to - range.from, 1);
    for (let row = 0; row < foreign.distances.length; row++)
      foreign.distances[row] = kin.distances[row * (k + 1) + k];
    await improveFromTiles(context, references, categorical, foreign, values);
    const suspects = answered(foreign).map((row) => range.from + row);
    return storeRanks(context.scratch, context.key, suspects);
  },
);

/** Wilson's edited nearest neighbours (1972), in imbalanced-learn's strict form: one foreign neighbour is enough. */
export const enn: Method = {
  about: 'remove majority rows that have another class among their nearest neighbours',
  effect: 'clean',
  options: ['k', 'scale'],
  tasks: [screenTask, subsetTask],
  work({ classes, features }) {
    const sizes = classes.map(({ count }) => count);
    return searchWork(
      sizes.map((size) => [size, sum(sizes) - size]),
      features,
    );
  },
  async run(bench, { k = 3 }): Promise<void> {
    const labels = classesToClean(bench);
    const everyone = [...bench.classes.keys()];
    const [all, ...sheets] = await bench.points([
      everyone,
      ...labels.flatMap((label) => [[label], everyone.filter((other) => other !== label)]),
    ]);
    const usable = Math.min(k, all.length - 1);
    const marked = await bench.each(labels, (own, label, at) =>
      edit(own, label, { queries: sheets[2 * at], references: sheets[2 * at + 1], k: usable }, all),
    );
    await removeMarked(
      bench,
      labels,
      marked,
      'No row has another class among its neighbours, so enn has removed nothing. Use rus to balance.',
    );
  },
};

async function edit(
  bench: Workbench,
  label: number,
  screening: Search,
  all: Search['references'],
): Promise<RankSet> {
  const { planner, categorical } = bench;
  const { k, queries: points } = screening;
  const ranges = queryRanges(screening, categorical, planner.sizing, 1);
  const suspects = await joinRanks(
    planner,
    await planner.map(screenTask, { ...screening, categorical }, ranges),
  );
  const queries = await subsetOf(planner, points, suspects, categorical.length);
  const [lists] = await bench.neighbors([{ queries, references: all, k }]);
  return planRanks(planner, 'edited', async () => {
    const ranks = await loadRanks(planner.scratch, suspects);
    const removed: number[] = [];
    for (const { from, length } of lists.pieces) {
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
