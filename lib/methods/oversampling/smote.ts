import type { ChunkedArrays } from '../../engine/chunked-arrays.js';
import { className, classNames, message } from '../../messages.js';
import type { NeighborRanks } from '../../neighbors/search.js';
import type { Options, OptionValues } from '../../options/option.js';
import { oneOf } from '../../options/types.js';
import { plural } from '../../wording.js';
import type { MethodContext, Search } from '../context.js';
import { defineMethod } from '../method.js';
import { GROWTH_OPTIONS, neighborsOption } from '../shared-options.js';
import { type ClassTarget, targetsFor } from '../targets.js';

export const SMOTE_OPTIONS = {
  ...GROWTH_OPTIONS,
  k: neighborsOption(5),
  synthesis: {
    type: oneOf(['faithful', 'plain']),
    default: 'faithful',
    help: 'faithful keeps to the kinds of value that real rows hold; plain interpolates every number',
  },
} satisfies Options;

export type SmoteOptions = OptionValues<typeof SMOTE_OPTIONS>;

/** Chawla et al. (2002), with neighbours from the whole class as in SMOTE-BD (Basgall et al., 2018). */
export const smote = defineMethod({
  name: 'smote',
  about: 'add rows between each minority row and its exact nearest neighbours',
  effect: 'raise',
  options: SMOTE_OPTIONS,
  usesDistances: true,
  staysSparse: true,
  run: (context, options) => interpolate(context, options),
});

/** Raises classes by interpolation, with `find` supplying each row's neighbours in its class. */
export async function interpolate(
  context: MethodContext,
  options: SmoteOptions,
  find: (searches: (Search & { name: string })[]) => Promise<ChunkedArrays<NeighborRanks>[]> = (
    searches,
  ) => context.neighbors(searches),
): Promise<void> {
  const targets = targetsFor(context.classes, options, 'raise');
  const points = await context.points(
    targets.map(({ label }) => [label]),
    { sourceRows: true },
  );
  warnOfLimits(context, targets, options);
  const searches = targets.map((target, at) => ({
    name: target.name,
    queries: points[at],
    references: points[at],
    k: Math.min(options.k, target.before - 1),
  }));
  const possible = searches.filter((search) => search.k > 0);
  const neighbors = await find(possible);
  await context.add(
    targets.map(({ label, before, after }, at) => ({
      label,
      count: after - before,
      parents: points[at],
      faithful: options.synthesis === 'faithful',
      neighbors: neighbors[possible.indexOf(searches[at])],
      k: searches[at].k,
    })),
  );
}

/** A class that is too small for k neighbours makes do with fewer. */
export function warnOfLimits(
  context: MethodContext,
  targets: readonly ClassTarget[],
  { k, synthesis }: SmoteOptions,
): void {
  const { planner } = context;
  if (targets.length > 0 && !context.canInterpolate(synthesis === 'faithful'))
    planner.warn(
      message`ONLY_COPIES: No feature can take a value between two rows, so every new row copies a real one. {method=ros} does that with less work.`,
    );
  const small = targets.filter(({ before }) => before <= k);
  if (small.length > 2) {
    planner.warn(
      message`K_LOWERED: The classes ${classNames(
        small.map(({ name }) => name),
        5,
      )} have at most ${plural(k, 'row')}, so k is lowered for them, and a lone row is copied.`,
    );
    return;
  }
  for (const { name, before } of small) {
    planner.warn(
      before === 1
        ? message`SINGLE_ROW: Class ${className(name)} has only one row, so its new rows are copies.`
        : message`K_LOWERED: Class ${className(name)} has only ${plural(before, 'row')}, so k is lowered to ${before - 1} for it.`,
    );
  }
}
