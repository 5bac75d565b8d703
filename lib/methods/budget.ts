import { EvenkeelError } from '../errors.js';
import { classNames, message, say } from '../messages.js';
import type { ClassCount } from '../table/classes.js';
import { count, plural } from '../wording.js';
import type { MethodContext } from './context.js';
import type { TargetOptions } from './shared-options.js';
import { countsAtRatio, namedCounts, rareSize } from './targets.js';

/** The counts that an undersampler is asked for, before its budget. A budget alone asks for all that fit. */
export function wantedCounts(
  classes: readonly ClassCount[],
  { ratio, target, maxRows }: Partial<TargetOptions> & { maxRows?: number },
  defaultRatio: number,
): number[] {
  if (target) return namedCounts(classes, target, 'lower');
  if (ratio === undefined && maxRows !== undefined) return classes.map((entry) => entry.count);
  return countsAtRatio(classes, ratio ?? defaultRatio, 'lower');
}

/** `counts` within a budget for the whole output. The largest classes give way first, to one size. */
export function withinBudget(
  { classes, unlabelled, planner }: Pick<MethodContext, 'classes' | 'unlabelled' | 'planner'>,
  counts: readonly number[],
  maxRows = Infinity,
): number[] {
  const rising = counts.filter(Boolean).sort((a, b) => a - b);
  let room = maxRows - unlabelled;
  if (room < rising.length)
    throw new EvenkeelError(
      'UNREACHABLE_TARGET',
      say`{maxRows} ${count(maxRows)} leaves no room for a row of each class${unlabelled > 0 ? say`, beside ${plural(unlabelled, 'row')} without a label or outside {only}` : ''}. Raise it.`,
    );
  for (const [at, size] of rising.entries()) {
    const cap = Math.floor(room / (rising.length - at));
    if (size <= cap) {
      room -= size;
      continue;
    }
    const rare = classes.filter(
      ({ count: rows }, label) => counts[label] > cap && rows <= rareSize(classes),
    );
    if (rare.length > 0)
      planner.warn(
        message`RARE_ROWS_DROPPED: {maxRows} is so low that rows of the rare class ${classNames(
          rare.map(({ name }) => name),
          5,
        )} go too, which costs a model most.`,
      );
    return counts.map((rows) => Math.min(rows, cap));
  }
  return [...counts];
}
