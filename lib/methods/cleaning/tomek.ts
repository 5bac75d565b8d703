import { defineMethod } from '../method.js';
import { EDIT_TASKS, markRows, pointsToEdit } from './edit.js';
import { classesToClean, removeMarked } from './remove.js';

export const tomek = defineMethod({
  name: 'tomek',
  about: 'remove majority rows that are mutual nearest neighbours with another class',
  effect: 'clean',
  options: {},
  usesDistances: true,
  staysSparse: true,
  tasks: EDIT_TASKS,
  async run(context): Promise<void> {
    const labels = classesToClean(context);
    const marked = await markRows(context, await pointsToEdit(context), labels, 'mutual', 1);
    await removeMarked(
      context,
      labels,
      marked,
      'There are no Tomek links, so tomek has removed nothing. Use enn to clean more, or rus to balance.',
    );
  },
});
