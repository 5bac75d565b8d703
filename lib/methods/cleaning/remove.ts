import { listed } from '../../wording.js';
import type { RankSet, Workbench } from '../context.js';
import { minorityOf } from '../targets.js';

/** Every class but the minority; after oversampling all of them, as in imbalanced-learn's SMOTEENN and SMOTETomek. */
export function classesToClean({ classes, oversampled }: Workbench): number[] {
  return [...classes.keys()].filter(
    (label) => classes[label].count > 0 && (oversampled || label !== minorityOf(classes)),
  );
}

/** Removes each class's marked rows. `idle` says why there were none, and what to use instead. */
export function removeMarked(
  bench: Workbench,
  labels: readonly number[],
  marked: readonly RankSet[],
  idle: string,
): Promise<void> {
  const emptied = labels
    .filter((label, at) => marked[at].length === bench.classes[label].count)
    .map((label) => bench.classes[label].name);
  if (emptied.length > 0)
    bench.planner.warn(
      `Cleaning has removed every row of ${listed(emptied)}. Try --method tomek, or a smaller --k.`,
    );
  if (marked.every(({ length }) => length === 0)) bench.planner.warn(idle);
  return bench.keep(
    labels
      .map((label, at) => ({ label, except: marked[at] }))
      .filter(({ except }) => except.length > 0),
  );
}
