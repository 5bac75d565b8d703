import { defineMethod } from '../method.js';
import { neighborsOption } from '../shared-options.js';
import { subsetTask } from '../subset.js';
import { SMOTE_OPTIONS } from './smote.js';
import { weighParentsTask } from './weigh-parents.js';
import { interpolateFromWeighted } from './weighted-parents.js';

/** Borderline-SMOTE1 (Han et al., 2005): parents are the rows with at least half, but not all, foreign neighbours. */
export const borderlineSmote = defineMethod({
  name: 'borderline-smote',
  about: 'smote from the minority rows that lie on the border with other classes',
  effect: 'raise',
  options: {
    ...SMOTE_OPTIONS,
    m: neighborsOption(10, 'neighbours that tell whether a row is on the border'),
  },
  usesDistances: true,
  staysSparse: true,
  tasks: [subsetTask, weighParentsTask],
  run: (context, options) =>
    interpolateFromWeighted(context, options, {
      neighbors: options.m,
      weightOf: (foreign, neighbors) => Number(foreign >= neighbors / 2 && foreign < neighbors),
      noParentsAdvice:
        'has no borderline rows: each lies among its own class, or wholly among others. Use --method smote, or another --m.',
    }),
});
