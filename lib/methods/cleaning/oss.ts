import { defineMethod } from '../method.js';
import { CONDENSING_OPTIONS, CONDENSING_TASKS, condenseClasses } from './condense.js';
import { EDIT_TASKS, markRows, pointsToEdit } from './edit.js';
import { removeMarked } from './remove.js';

/** One-sided selection (Kubat and Matwin, 1997). */
export const oss = defineMethod({
  name: 'oss',
  about: 'keep the majority rows that a few seeds would get wrong, then remove Tomek links',
  effect: 'clean',
  options: CONDENSING_OPTIONS,
  usesDistances: true,
  tasks: [...CONDENSING_TASKS, ...EDIT_TASKS],
  async run(context, options): Promise<void> {
    const labels = await condenseClasses(context, options, false);
    await removeMarked(
      context,
      labels,
      await markRows(context, await pointsToEdit(context), labels, 'mutual', 1),
    );
  },
});
