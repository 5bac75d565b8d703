import { sum } from '../../math/statistics.js';
import { message } from '../../messages.js';
import type { Options, OptionValues } from '../../options/option.js';
import { oneOf } from '../../options/types.js';
import type { MethodContext } from '../context.js';
import { defineMethod } from '../method.js';
import { neighborsOption } from '../shared-options.js';
import { minorityOf } from '../targets.js';
import { EDIT_TASKS, markRows, pointsToEdit } from './edit.js';
import { CLEANING_OPTIONS, classesToClean, removeMarked } from './remove.js';

export const ENN_OPTIONS = {
  ...CLEANING_OPTIONS,
  k: neighborsOption(3),
  vote: {
    type: oneOf(['all', 'mode']),
    default: 'all',
    help: 'a row stays if all its neighbours are of its class, or if the commonest class among them is',
  },
} satisfies Options;

/** Wilson's edited nearest neighbours (1972). By default it is imbalanced-learn's strict form: one foreign neighbour is enough. */
export const enn = defineMethod({
  name: 'enn',
  about: 'remove majority rows that have another class among their nearest neighbours',
  effect: 'clean',
  options: ENN_OPTIONS,
  usesDistances: true,
  staysSparse: true,
  tasks: EDIT_TASKS,
  run: (context, options) => editInTurn(context, options, [options.k]),
});

/** Edits once for each k, until a class is gone or `isDone` says so. `overtaken` is whether one has fallen below the minority. */
export async function editInTurn(
  context: MethodContext,
  options: OptionValues<typeof ENN_OPTIONS>,
  ks: readonly number[],
  isDone: (turn: { removed: number; overtaken: boolean }) => boolean = () => false,
): Promise<void> {
  const rare = minorityOf(context.classes);
  const least = context.classes[rare].count;
  let total = 0;
  for (const k of ks) {
    // Which class is the minority can change, and imbalanced-learn follows that.
    const labels = classesToClean(context, options);
    const marked = await markRows(
      context,
      await pointsToEdit(context),
      labels,
      options.vote === 'all' ? 'any' : 'mode',
      k,
    );
    await removeMarked(context, labels, marked);
    const removed = sum(marked.map(({ length }) => length));
    const left = labels.map((label) => context.classes[label].count);
    total += removed;
    if (
      left.includes(0) ||
      isDone({ removed, overtaken: left.some((rows, at) => labels[at] !== rare && rows < least) })
    )
      break;
  }
  if (total === 0)
    context.planner.warn(
      message`NOTHING_REMOVED: No row is outvoted by its neighbours, so editing has removed nothing. Use rus to balance.`,
    );
}
