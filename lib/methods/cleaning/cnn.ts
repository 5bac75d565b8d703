import { defineMethod } from '../method.js';
import { CONDENSING_OPTIONS, CONDENSING_TASKS, condenseClasses } from './condense.js';

/** Hart's condensed nearest neighbours (1968), in one pass as in imbalanced-learn. */
export const cnn = defineMethod({
  name: 'cnn',
  about: 'keep only the majority rows that the nearest kept row would get wrong',
  effect: 'clean',
  options: CONDENSING_OPTIONS,
  usesDistances: true,
  tasks: CONDENSING_TASKS,
  async run(context, options): Promise<void> {
    await condenseClasses(context, options, true);
  },
});
