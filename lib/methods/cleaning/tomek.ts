import { message } from '../../messages.js';
import { defineMethod } from '../method.js';
import { EDIT_TASKS, markRows, pointsToEdit } from './edit.js';
import { CLEANING_OPTIONS, classesToClean, removeMarked } from './remove.js';

export const tomek = defineMethod({
  name: 'tomek',
  about: 'remove majority rows that are mutual nearest neighbours with another class',
  effect: 'clean',
  options: CLEANING_OPTIONS,
  usesDistances: true,
  staysSparse: true,
  tasks: EDIT_TASKS,
  async run(context, options): Promise<void> {
    const labels = classesToClean(context, options);
    const marked = await markRows(context, await pointsToEdit(context), labels, 'mutual', 1);
    await removeMarked(
      context,
      labels,
      marked,
      message`NOTHING_REMOVED: There are no Tomek links, so tomek has removed nothing. Use enn to clean more, or rus to balance.`,
    );
  },
});
