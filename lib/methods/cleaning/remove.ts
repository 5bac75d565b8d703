import { listed } from '../../wording.js';
import type { MethodContext, RankList } from '../context.js';
import { minorityOf } from '../targets.js';

/** Every class but the minority; after oversampling all of them, as in imbalanced-learn's SMOTEENN and SMOTETomek. */
export function classesToClean({ classes, oversampled }: MethodContext): number[] {
  return [...classes.keys()].filter(
    (label) => classes[label].count > 0 && (oversampled || label !== minorityOf(classes)),
  );
}

/** Removes each class's marked rows. `idle` says why there were none, and what to use instead. */
export function removeMarked(
  context: MethodContext,
  labels: readonly number[],
  marked: readonly RankList[],
  idle: string,
): Promise<void> {
  const emptied = labels
    .filter((label, at) => marked[at].length === context.classes[label].count)
    .map((label) => context.classes[label].name);
  if (emptied.length > 0)
    context.planner.warn(
      `Cleaning has removed every row of ${listed(emptied)}. Try --method tomek, or a smaller --k.`,
    );
  if (marked.every(({ length }) => length === 0)) context.planner.warn(idle);
  return context.keep(
    labels
      .map((label, at) => ({ label, except: marked[at] }))
      .filter(({ except }) => except.length > 0),
  );
}
