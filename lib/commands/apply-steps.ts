import type { Planner } from '../engine/planner.js';
import { EvenkeelError } from '../errors.js';
import type { Seed } from '../methods/context.js';
import type { StepDetails } from '../methods/details.js';
import { methodOf } from '../methods/registry.js';
import { withDefaults } from '../options/option.js';
import type { Table } from '../stages/blocks/table.js';
import type { Axis } from '../table/points.js';
import { warnOfSmallClasses } from './priors.js';
import type { Step } from './settings/chains.js';
import { TableContext } from './table-context.js';

/** Runs each step of a chain on the table that the one before has left. */
export async function applySteps(
  planner: Planner,
  table: Table,
  axes: Axis[],
  steps: readonly Step[],
  seed: Seed,
): Promise<StepDetails & { balanced: Table }> {
  let result: StepDetails & { balanced: Table } = { balanced: table };
  for (const [position, step] of steps.entries()) {
    const { method, ...options } = step;
    const context = new TableContext(planner, result.balanced, axes, [...seed, position]);
    const { run, effect, choosesSize, options: declared } = methodOf(step);
    const before = context.classes;
    await run(context, withDefaults(declared, options));
    if (effect === 'lower' && !options.target && !options.maxRows && !choosesSize)
      warnOfSmallClasses(planner, before, context.classes);
    if (context.classes.filter(({ count }) => count > 0).length < 2) {
      throw new EvenkeelError(
        'NOTHING_TO_WORK_ON',
        `${method} would leave fewer than two classes, since they lie too mixed. Use tomek or rus instead.`,
      );
    }
    const { convergence } = context.details;
    result = {
      ...result,
      ...context.details,
      balanced: context.table,
      convergence: convergence
        ? [...(result.convergence ?? []), ...convergence]
        : result.convergence,
    };
  }
  return result;
}
