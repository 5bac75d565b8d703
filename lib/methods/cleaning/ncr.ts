import {
  type ChunkedArrays,
  chunkedArrays,
  rangesOf,
  readRange,
  readRanks,
} from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import type { Range } from '../../math/ranges.js';
import { distinctOf, sequence } from '../../math/sequences.js';
import { message } from '../../messages.js';
import type { Neighbors } from '../../neighbors/search.js';
import { positiveNumber } from '../../options/types.js';
import type { Points } from '../../table/points.js';
import type { RankSet } from '../context.js';
import { defineMethod } from '../method.js';
import { listedTask, ranksListedIn } from '../neighbor-ranks.js';
import { storeRanks } from '../rank-sets.js';
import { neighborsOption } from '../shared-options.js';
import { minorityOf } from '../targets.js';
import { commonestOf, EDIT_TASKS, markRows, pointsToEdit, sortedPlaces } from './edit.js';
import { CLEANING_OPTIONS, classesToClean, removeMarked } from './remove.js';

interface Shared {
  /** Of the minority's rows, in the whole table. */
  surroundings: ChunkedArrays<Neighbors>;
  all: ChunkedArrays<Points>;
  rare: number;
  labels: number[];
  order: number[];
}

/** For each of some classes, its rows that are neighbours of an outvoted minority row. */
const misleadingTask = defineTask(
  'misleading',
  'select',
  async (
    { surroundings, all, rare, labels, order }: Shared,
    range: Range,
    { scratch, key },
  ): Promise<RankSet[]> => {
    const { rank, label } = await readRange(scratch, surroundings, range);
    const k = rank.length / (range.to - range.from);
    // As in imbalanced-learn, the row itself votes, in place of its farthest neighbour.
    const outvoted = sequence(range.to - range.from).map(
      (row) =>
        commonestOf(Uint16Array.of(rare, ...label.subarray(row * k, (row + 1) * k - 1)), order) !==
        rare,
    );
    const ranks = distinctOf(rank.filter((_, at) => outvoted[Math.floor(at / k)]).sort());
    const found =
      ranks.length > 0 ? await readRanks(scratch, all, ranks, ['label', 'classRank']) : undefined;
    return Promise.all(
      labels.map((editedLabel) =>
        storeRanks(
          scratch,
          `${key}-${editedLabel}`,
          found?.classRank.filter((_, at) => found.label[at] === editedLabel) ?? [],
        ),
      ),
    );
  },
  ({ all, labels }, _, { key }) => ({
    seconds: 1e-7 * all.length,
    bytes: 100 * all.length,
    result: labels.map(() => ({ key, length: 0 })),
  }),
);

/** The neighbourhood cleaning rule (Laurikkala, 2001). */
export const ncr = defineMethod({
  name: 'ncr',
  about: 'remove majority rows that are outvoted, or that outvote a minority row',
  effect: 'clean',
  options: {
    ...CLEANING_OPTIONS,
    k: neighborsOption(3),
    threshold: {
      type: positiveNumber,
      default: 0.5,
      help: 'a class loses rows for outvoting only if it is over n times the minority',
    },
  },
  usesDistances: true,
  staysSparse: true,
  tasks: [...EDIT_TASKS, misleadingTask, listedTask],
  async run(context, options): Promise<void> {
    const { planner, classes } = context;
    const [labels, rare] = [classesToClean(context, options), minorityOf(classes)];
    const table = await pointsToEdit(context);
    const { all, byClass } = table;
    const k = Math.min(options.k, all.length - 1);
    const outvoted = await markRows(context, table, labels, 'mode', k);
    const [surroundings] = await context.neighbors([
      { queries: byClass[rare], references: all, k },
    ]);
    const misleading = await planner.map(
      misleadingTask,
      { surroundings, all, rare, labels, order: sortedPlaces(classes) },
      rangesOf(surroundings),
    );
    const marked = await planner.each(labels, (label, branch, at) => {
      const { count } = classes[label];
      const more =
        count > options.threshold * classes[rare].count ? misleading.map((sets) => sets[at]) : [];
      return ranksListedIn(branch, chunkedArrays([...outvoted[at].chunks, ...more]), count, 1);
    });
    await removeMarked(
      context,
      labels,
      marked,
      message`NOTHING_REMOVED: No row is outvoted by its neighbours, so ncr has removed nothing. Use rus to balance.`,
    );
  },
});
