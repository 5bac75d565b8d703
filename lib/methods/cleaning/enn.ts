import { defineMethod } from '../method.js';
import { neighborsOption } from '../shared-options.js';
import { EDIT_TASKS, markRows, pointsToEdit } from './edit.js';
import { classesToClean, removeMarked } from './remove.js';

/** Wilson's edited nearest neighbours (1972), in imbalanced-learn's strict form: one foreign neighbour is enough. */
export const enn = defineMethod({
  name: 'enn',
  about: 'remove majority rows that have another class among their nearest neighbours',
  effect: 'clean',
  options: { k: neighborsOption(3) },
  usesDistances: true,
  staysSparse: true,
  tasks: EDIT_TASKS,
  async run(context, { k }): Promise<void> {
    const labels = classesToClean(context);
    const marked = await markRows(context, await pointsToEdit(context), labels, 'any', k);
    await removeMarked(
      context,
      labels,
      marked,
      'No row has another class among its neighbours, so enn has removed nothing. Use rus to balance.',
    );
  },
});
