import { readRange } from '../../engine/chunked-arrays.js';
import { EvenkeelError } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import { quoted } from '../../wording.js';
import type { Addition, Focus, Workbench } from '../context.js';
import type { StepOptions, Target, Work, WorkShape } from '../method.js';
import { searchWork } from '../search-work.js';
import { subsetOf } from '../subset.js';
import { targetsFor } from '../targets.js';
import { usableK } from './smote.js';

/** A kind of SMOTE that weighs each parent by how many of its neighbours in the whole table are of other classes. */
export interface Weighing {
  neighbors: number;
  weightOf(foreign: number, neighbors: number): number;
  /** Why a class has no parents, and what to use instead. */
  complaint: string;
}

export function focusedWork({ classes, targets, features }: WorkShape): Work {
  const rows = sum(classes.map(({ count }) => count));
  return searchWork(
    targets.map(({ before }) => [before, rows]),
    features,
  );
}

export async function interpolateFocused(
  bench: Workbench,
  options: StepOptions,
  k: number,
  weighing: Weighing,
): Promise<void> {
  const targets = targetsFor(bench.classes, options, 'raise');
  if (targets.length === 0) return;
  const [all] = await bench.points([[...bench.classes.keys()]]);
  const points = await bench.points(
    targets.map(({ label }) => [label]),
    { donors: true },
  );
  const count = Math.min(weighing.neighbors, all.length - 1);
  const surroundings = await bench.neighbors(
    points.map((queries) => ({ queries, references: all, k: count })),
  );

  const additions = await bench.each(
    targets,
    async (own, target: Target, at): Promise<Addition> => {
      const { label, name, before, after } = target;
      const { planner } = own;
      const focus = await planner.once('parents', async (key): Promise<Focus> => {
        const [ranks, cumulative]: number[][] = [[], []];
        for (const { from, length } of surroundings[at].pieces) {
          const { label: labels } = await readRange(planner.scratch, surroundings[at], {
            from,
            to: from + length,
          });
          for (let row = 0; row < length; row++) {
            const weight = weighing.weightOf(
              labels.subarray(row * count, (row + 1) * count).filter((other) => other !== label)
                .length,
              count,
            );
            if (weight > 0 && ranks.push(from + row))
              cumulative.push((cumulative.at(-1) ?? 0) + weight);
          }
        }
        await planner.scratch.putArrays(key, {
          rank: Float64Array.from(ranks),
          cumulative: Float64Array.from(cumulative),
        });
        return { key, length: ranks.length };
      });
      const addition = { label, count: after - before, parents: points[at] };
      const usable = usableK(own, target, k);
      // With too few rows to have a border or an inside, every row is a parent.
      if (focus.length === 0 && before > k)
        throw new EvenkeelError(
          'NOTHING_TO_WORK_ON',
          `Class ${quoted(name)} ${weighing.complaint}`,
        );
      if (focus.length === 0)
        planner.warn(
          `Class ${quoted(name)} is too small to choose parents from, so all its rows serve.`,
        );
      if (usable === 0) return addition;
      const queries =
        focus.length > 0
          ? await subsetOf(planner, points[at], focus, own.categorical.length)
          : points[at];
      const [neighbors] = await own.neighbors([{ queries, references: points[at], k: usable }]);
      return { ...addition, neighbors, focus: focus.length > 0 ? focus : undefined };
    },
  );
  await bench.add(additions);
}
