import type { Planner } from '../engine/planner.js';
import { EvenkeelError } from '../errors.js';
import { provenanceColumns, refuseNameClash } from '../formats/added-columns.js';
import { outputFormatFor } from '../formats/output-format.js';
import type { Seed } from '../methods/context.js';
import type { StepDetails } from '../methods/details.js';
import { methodNamed } from '../methods/registry.js';
import { withDefaults } from '../option.js';
import type { Step } from '../options/chains.js';
import { assemble, type Delivery } from '../stages/assemble.js';
import { TableContext } from '../stages/method-context.js';
import { renderModel } from '../stages/model.js';
import { axesFor } from '../stages/scale.js';
import { classCounts, type Table } from '../stages/table.js';
import { renderTable } from '../stages/write.js';
import { requireTwoClasses } from '../table/classes.js';
import type { Axis } from '../table/points.js';
import type { Job } from './job.js';
import { readClasses } from './read.js';
import { renderReport } from './report.js';
import { describeTable, type Outcome, type Summary } from './summary.js';

export async function resample(planner: Planner, job: Job): Promise<Outcome<Summary>> {
  const { settings, output, sideOutputs } = job;
  const { table, notes } = await readClasses(planner, job);
  const before = describeTable(table, notes);
  requireTwoClasses(before.classes, before.label);
  if (settings.provenance) refuseNameClash(table.source, provenanceColumns());

  const axes = await axesFor(planner, table, settings.scale);
  const {
    balanced,
    convergence,
    recall,
    trees = [],
  } = await applySteps(planner, table, axes, settings.steps, [settings.seed]);
  const target = outputFormatFor(output?.location ?? '.arrows', table.source);
  const spans = await renderTable(
    planner,
    balanced,
    target,
    settings.provenance ? 'provenance' : undefined,
  );
  const after = classCounts(balanced);
  const summary: Summary = {
    ...before,
    method: settings.steps.map(({ method }) => method).join('+'),
    seed: settings.seed,
    output: output?.location,
    classes: before.classes.map(({ name, count }, label) => ({
      name,
      before: count,
      after: after[label].count,
    })),
    convergence,
    recall,
  };
  if (!output) return { summary, spans };

  const deliveries: Delivery[] = [{ spans, output }];
  if (sideOutputs?.model)
    deliveries.push({
      spans: [await renderModel(planner, table, axes, trees)],
      output: sideOutputs.model,
    });
  if (sideOutputs?.report)
    deliveries.push({
      spans: [await renderReport(planner, job, summary, table, balanced)],
      output: sideOutputs.report,
    });
  await assemble(planner, deliveries);
  return { summary, spans };
}

/** Runs each step of a chain on the table that the one before has left. */
export async function applySteps(
  planner: Planner,
  table: Table,
  axes: Axis[],
  steps: readonly Step[],
  seed: Seed,
): Promise<StepDetails & { balanced: Table }> {
  let result: StepDetails & { balanced: Table } = { balanced: table };
  for (const [position, { method, ...options }] of steps.entries()) {
    const context = new TableContext(planner, result.balanced, axes, [...seed, position]);
    const { run, options: declared } = methodNamed(method);
    await run(context, withDefaults(declared, options));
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
