import { say } from '../../messages.js';
import { defineMethod } from '../method.js';
import { subsetTask } from '../subset.js';
import { SMOTE_OPTIONS } from './smote.js';
import { weighParentsTask } from './weigh-parents.js';
import { interpolateFromWeighted } from './weighted-parents.js';

/** ADASYN (He et al., 2008): a parent's share of the new rows follows its number of foreign neighbours. */
export const adasyn = defineMethod({
  name: 'adasyn',
  about: 'smote that gives more new rows to parents among other classes',
  effect: 'raise',
  options: SMOTE_OPTIONS,
  usesDistances: true,
  staysSparse: true,
  tasks: [subsetTask, weighParentsTask],
  run: (context, options) =>
    interpolateFromWeighted(context, options, {
      neighbors: options.k,
      kinds: [{ weightOf: (foreign) => foreign }],
      noParents: {
        reason: 'has no hard rows: none has a neighbour of another class.',
        advice: say`Use {method=smote}.`,
      },
    }),
});
