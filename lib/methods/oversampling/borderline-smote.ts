import type { Method } from '../method.js';
import { subsetTask } from '../subset.js';
import { focusedWork, interpolateFromWeighted } from './weighted-parents.js';

/** Borderline-SMOTE1 (Han et al., 2005): parents are the rows with at least half, but not all, foreign neighbours. */
export const borderlineSmote: Method = {
  about: 'smote from the minority rows that lie on the border with other classes',
  effect: 'raise',
  options: ['ratio', 'target', 'overPercent', 'k', 'm', 'scale'],
  tasks: [subsetTask],
  work: focusedWork,
  run: (context, options) =>
    interpolateFromWeighted(context, options, options.k ?? 5, {
      neighbors: options.m ?? 10,
      weightOf: (foreign, neighbors) => Number(foreign >= neighbors / 2 && foreign < neighbors),
      noParentsAdvice:
        'has no borderline rows: each lies among its own class, or wholly among others. Use --method smote, or another --m.',
    }),
};
