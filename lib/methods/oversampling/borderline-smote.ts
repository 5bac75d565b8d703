import { say } from '../../messages.js';
import { oneOf } from '../../options/types.js';
import { defineMethod } from '../method.js';
import { neighborsOption } from '../shared-options.js';
import { subsetTask } from '../subset.js';
import { locateTask } from './locate.js';
import { SMOTE_OPTIONS } from './smote.js';
import { weighParentsTask } from './weigh-parents.js';
import { inDanger, interpolateFromWeighted } from './weighted-parents.js';

export const BORDER_NEIGHBORS = neighborsOption(
  10,
  'neighbours that tell whether a row is on the border',
);

/** Borderline-SMOTE (Han et al., 2005): parents are the rows with at least half, but not all, foreign neighbours. */
export const borderlineSmote = defineMethod({
  name: 'borderline-smote',
  about: 'smote from the minority rows that lie on the border with other classes',
  effect: 'raise',
  options: {
    ...SMOTE_OPTIONS,
    m: BORDER_NEIGHBORS,
    kind: {
      type: oneOf([1, 2]),
      default: 1,
      help: 'with 2, new rows also go up to halfway towards other classes',
    },
  },
  usesDistances: true,
  staysSparse: true,
  tasks: [subsetTask, weighParentsTask, locateTask],
  run: (context, options) =>
    interpolateFromWeighted(context, options, {
      neighbors: options.m,
      kinds: [{ weightOf: inDanger }],
      mixed: options.kind === 2,
      noParents: {
        reason: 'has no borderline rows: each lies among its own class, or wholly among others.',
        advice: say`Use {method=smote}, or another {m}.`,
      },
    }),
});
