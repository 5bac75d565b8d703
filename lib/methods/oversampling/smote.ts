import type { Sheet } from '../../engine/chunked-arrays.js';
import { plural, quoted } from '../../wording.js';
import type { Nearest, Search, Workbench } from '../context.js';
import type { Method, Target } from '../method.js';
import { searchWork } from '../search-work.js';
import { targetsFor } from '../targets.js';

const DEFAULT_K = 5;

/** Chawla et al. (2002), with neighbours from the whole class as in SMOTE-BD (Basgall et al., 2018). */
export const smote: Method = {
  about: 'add rows between each minority row and its exact nearest neighbours',
  effect: 'raise',
  work: ({ targets, features }) =>
    searchWork(
      targets.map(({ before }) => [before, before]),
      features,
    ),
  options: ['ratio', 'target', 'overPercent', 'k', 'scale'],
  run: (bench, options) =>
    interpolate(bench, targetsFor(bench.classes, options, 'raise'), options.k),
};

/** Raises classes by interpolation, with `find` supplying each row's neighbours in its class. */
export async function interpolate(
  bench: Workbench,
  targets: readonly Target[],
  k: number = DEFAULT_K,
  find: (searches: (Search & { name: string })[]) => Promise<Sheet<Nearest>[]> = (searches) =>
    bench.neighbors(searches),
): Promise<void> {
  const points = await bench.points(
    targets.map(({ label }) => [label]),
    { donors: true },
  );
  const searches = targets.map((target, at) => ({
    name: target.name,
    queries: points[at],
    references: points[at],
    k: usableK(bench, target, k),
  }));
  const possible = searches.filter((search) => search.k > 0);
  const neighbors = await find(possible);
  await bench.add(
    targets.map(({ label, before, after }, at) => ({
      label,
      count: after - before,
      parents: points[at],
      neighbors: neighbors[possible.indexOf(searches[at])],
    })),
  );
}

/** A class that is too small for k neighbours makes do with fewer, and says so. */
export function usableK({ planner }: Workbench, { name, before }: Target, k: number): number {
  if (before === 1)
    planner.warn(`Class ${quoted(name)} has only one row, so its new rows are copies.`);
  else if (before <= k) {
    planner.warn(
      `Class ${quoted(name)} has only ${plural(before, 'row')}, so k is lowered to ${before - 1} for it.`,
    );
  }
  return Math.min(k, before - 1);
}
