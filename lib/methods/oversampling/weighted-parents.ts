import { EvenkeelError } from '../../errors.js';
import { sequence } from '../../math/sequences.js';
import { quoted } from '../../wording.js';
import type { MethodContext, Synthesis } from '../context.js';
import { subsetOf } from '../subset.js';
import { type ClassTarget, targetsFor } from '../targets.js';
import { type SmoteOptions, warnOfLimits } from './smote.js';
import { weighParents } from './weigh-parents.js';

/** A kind of SMOTE that weighs each parent by how many of its neighbours in the whole table are of other classes. */
export interface ParentWeighting {
  neighbors: number;
  weightOf(foreign: number, neighbors: number): number;
  /** Why a class has no parents, and what to use instead. */
  noParentsAdvice: string;
}

export async function interpolateFromWeighted(
  context: MethodContext,
  options: SmoteOptions,
  weighting: ParentWeighting,
): Promise<void> {
  const targets = targetsFor(context.classes, options, 'raise');
  if (targets.length === 0) return;
  const [all] = await context.points([[...context.classes.keys()]]);
  const points = await context.points(
    targets.map(({ label }) => [label]),
    { sourceRows: true },
  );
  const { k } = options;
  warnOfLimits(context, targets, options);
  const count = Math.min(weighting.neighbors, all.length - 1);
  const surroundings = await context.neighbors(
    points.map((queries) => ({ queries, references: all, k: count })),
  );

  const syntheses = await context.each(
    targets,
    async (own, target: ClassTarget, at): Promise<Synthesis> => {
      const { label, name, before, after } = target;
      const { planner } = own;
      const weights = sequence(count + 1).map((foreign) => weighting.weightOf(foreign, count));
      const weighted = await weighParents(planner, {
        surroundings: surroundings[at],
        label,
        weights,
      });
      const synthesis = {
        label,
        count: after - before,
        parents: points[at],
        faithful: options.synthesis === 'faithful',
      };
      const usable = Math.min(k, before - 1);
      // With too few rows to have a border or an inside, every row is a parent.
      if (weighted.length === 0 && before > k)
        throw new EvenkeelError(
          'NOTHING_TO_WORK_ON',
          `Class ${quoted(name)} ${weighting.noParentsAdvice}`,
        );
      if (weighted.length === 0)
        planner.warn(
          `Class ${quoted(name)} is too small to choose parents from, so all its rows serve.`,
        );
      if (usable === 0) return synthesis;
      const queries =
        weighted.length > 0
          ? await subsetOf(planner, points[at], weighted, own.categorical.length)
          : points[at];
      const [neighbors] = await own.neighbors([{ queries, references: points[at], k: usable }]);
      return {
        ...synthesis,
        neighbors,
        k: usable,
        weightedParents: weighted.length > 0 ? weighted : undefined,
      };
    },
  );
  await context.add(syntheses);
}
