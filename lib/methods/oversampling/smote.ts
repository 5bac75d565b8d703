import type { ChunkedArrays } from '../../engine/chunked-arrays.js';
import { plural, quoted } from '../../wording.js';
import type { MethodContext, NeighborRanks, Search } from '../context.js';
import { defineMethod } from '../method.js';
import { GROWTH_OPTIONS, neighborsOption } from '../shared-options.js';
import { type ClassTarget, targetsFor } from '../targets.js';

export const SMOTE_OPTIONS = { ...GROWTH_OPTIONS, k: neighborsOption(5) };

/** Chawla et al. (2002), with neighbours from the whole class as in SMOTE-BD (Basgall et al., 2018). */
export const smote = defineMethod({
  name: 'smote',
  about: 'add rows between each minority row and its exact nearest neighbours',
  effect: 'raise',
  options: SMOTE_OPTIONS,
  usesDistances: true,
  run: (context, options) =>
    interpolate(context, targetsFor(context.classes, options, 'raise'), options.k),
});

/** Raises classes by interpolation, with `find` supplying each row's neighbours in its class. */
export async function interpolate(
  context: MethodContext,
  targets: readonly ClassTarget[],
  k: number,
  find: (searches: (Search & { name: string })[]) => Promise<ChunkedArrays<NeighborRanks>[]> = (
    searches,
  ) => context.neighbors(searches),
): Promise<void> {
  const points = await context.points(
    targets.map(({ label }) => [label]),
    { sourceRows: true },
  );
  const searches = targets.map((target, at) => ({
    name: target.name,
    queries: points[at],
    references: points[at],
    k: usableK(context, target, k),
  }));
  const possible = searches.filter((search) => search.k > 0);
  const neighbors = await find(possible);
  await context.add(
    targets.map(({ label, before, after }, at) => ({
      label,
      count: after - before,
      parents: points[at],
      neighbors: neighbors[possible.indexOf(searches[at])],
    })),
  );
}

/** A class that is too small for k neighbours makes do with fewer, and says so. */
export function usableK(
  { planner }: MethodContext,
  { name, before }: ClassTarget,
  k: number,
): number {
  if (before === 1)
    planner.warn(`Class ${quoted(name)} has only one row, so its new rows are copies.`);
  else if (before <= k) {
    planner.warn(
      `Class ${quoted(name)} has only ${plural(before, 'row')}, so k is lowered to ${before - 1} for it.`,
    );
  }
  return Math.min(k, before - 1);
}
