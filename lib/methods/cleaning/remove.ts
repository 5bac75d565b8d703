import * as z from 'zod/mini';
import { EvenkeelError } from '../../errors.js';
import { argMax } from '../../math/statistics.js';
import { className, classNames, type Message, message, say } from '../../messages.js';
import type { Options, OptionValues } from '../../options/option.js';
import { commaSeparated } from '../../options/types.js';
import type { MethodContext, RankList } from '../context.js';
import { minorityOf } from '../targets.js';

export const CLEANING_OPTIONS = {
  classes: {
    type: commaSeparated(
      'classes',
      z.array(
        z.pipe(
          z.union([z.string(), z.number()]),
          z.transform((name) => String(name)),
        ),
        { error: 'must be a list of classes' },
      ),
    ),
    defaultHelp: 'not-minority, or all after oversampling',
    help: 'the classes to clean: their names, or all, majority, not-majority or not-minority',
  },
} satisfies Options;

/** The default is that of imbalanced-learn, with its SMOTEENN and SMOTETomek. */
export function classesToClean(
  { classes, oversampled }: MethodContext,
  { classes: named }: OptionValues<typeof CLEANING_OPTIONS>,
): number[] {
  const present = [...classes.keys()].filter((label) => classes[label].count > 0);
  const majority = argMax(classes.map(({ count }) => count));
  const groups = new Map([
    ['all', present],
    ['majority', [majority]],
    ['not-majority', present.filter((label) => label !== majority)],
    ['not-minority', present.filter((label) => label !== minorityOf(classes))],
  ]);
  if (!named) return groups.get(oversampled ? 'all' : 'not-minority') as number[];
  const names = classes.map(({ name }) => name);
  const wanted = named.flatMap((name) => {
    const labels = names.includes(name) ? [names.indexOf(name)] : groups.get(name);
    if (labels) return labels;
    throw new EvenkeelError(
      'UNKNOWN_CLASS',
      say`{classes}: there is no class ${className(name)}. The classes are ${classNames(names)}.`,
    );
  });
  return present.filter((label) => wanted.includes(label));
}

/** Removes each class's marked rows. `idle` says why there were none, and what to use instead. */
export function removeMarked(
  context: MethodContext,
  labels: readonly number[],
  marked: readonly RankList[],
  idle?: Message,
): Promise<void> {
  const emptied = labels
    .filter((label, at) => marked[at].length === context.classes[label].count)
    .map((label) => context.classes[label].name);
  if (emptied.length > 0)
    context.planner.warn(
      message`CLASS_EMPTIED: Cleaning has removed every row of ${classNames(emptied)}. Try {method=tomek}, or a smaller {k}.`,
    );
  if (idle && marked.every(({ length }) => length === 0)) context.planner.warn(idle);
  return context.keep(
    labels
      .map((label, at) => ({ label, except: marked[at] }))
      .filter(({ except }) => except.length > 0),
  );
}
