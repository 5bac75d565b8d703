import type { Planner } from '../../engine/planner.js';
import { methodOf } from '../../methods/registry.js';
import { baseLogitOf } from '../../stages/blocks/offset-columns.js';
import { withDenseColumns } from '../../stages/blocks/sparse.js';
import { renderModel } from '../../stages/model/save.js';
import type { Delivery } from '../../stages/output/assemble.js';
import { outputBatches } from '../../stages/output/batches.js';
import { listChanges } from '../../stages/output/changes.js';
import { deliver } from '../../stages/output/folder.js';
import { withoutHeavyBlocks } from '../../stages/output/heavy-blocks.js';
import { idNotes } from '../../stages/output/new-ids.js';
import { rowLoadingFor } from '../../stages/output/rows.js';
import { renderSideFile } from '../../stages/output/side-files.js';
import { renderTable } from '../../stages/output/write.js';
import { axesFor } from '../../stages/profile/scale.js';
import { requireTwoClasses } from '../../table/classes.js';
import { leftOutWarnings, splitWarnings } from '../../table/hints.js';
import { dependencyWarnings } from '../../table/learn/dependencies.js';
import { unseenNote } from '../../table/learn/describe.js';
import { codeWarnings } from '../../table/learn/doubts.js';
import type { Schema } from '../../table/schema.js';
import { asProfiled } from '../../table/schema.js';
import { applySteps } from '../apply-steps.js';
import type { Command } from '../command.js';
import type { Job } from '../job.js';
import { fitToCorrections, planOutput } from '../output-plan.js';
import { classChanges, groupNotes, trainingNotes, warnOfReversal } from '../priors.js';
import { readClasses } from '../read.js';
import { planReading } from '../read-plan.js';
import { renderReport } from '../report.js';
import { describeTable, type Outcome, type Summary, withMessages } from '../summary.js';
import { describeSample, pilotColumnsOf, trainingOn } from '../training.js';

export async function planResampling(
  planner: Planner,
  job: Job,
  command: Command,
): Promise<Outcome<Summary>> {
  const { settings, output, sideOutputs } = job;
  const { seed } = settings;
  const { table, notes } = await readClasses(planner, job.input, settings, planReading(job));
  const before = describeTable(table, notes);
  requireTwoClasses(before.classes, before.label);
  warnOfColumns(planner, table.schema, job);
  const { steps, notes: correctionNotes } = fitToCorrections(planner, settings.steps, table);
  const plan = await planOutput(planner, job, table, steps);
  const { format, sideFiles } = plan;

  const measures = steps.some((step) => !methodOf(step).ignoresFeatures);
  const axes = await axesFor(planner, table, measures ? settings.scale : 'none');
  const {
    balanced,
    convergence,
    recall,
    sizing,
    pilot,
    groups,
    trees = [],
  } = await applySteps(planner, table, axes, steps, [seed]);
  const written = await withoutHeavyBlocks(
    planner,
    withDenseColumns({ ...balanced, schema: asProfiled(balanced.schema) }),
  );
  const training = {
    ...trainingOn(written, settings, plan.extras.offsets),
    pilotColumns: pilotColumnsOf(table, written, steps, Boolean(pilot) && sizing?.guided !== false),
  };
  const extras = {
    ...plan.extras,
    description: plan.isSample
      ? describeSample(written, settings, training, plan.extras.offsets)
      : undefined,
  };
  const forCaller = (job.changesOnly || job.withChanges) && {
    changes: await listChanges(planner, written, extras),
    training,
  };
  const batches = job.changesOnly ? [] : await outputBatches(planner, written, format, extras);
  const files = job.changesOnly ? [] : await renderTable(planner, written, format, extras, batches);
  const spans = files.flat();

  const classes = classChanges(table, balanced);
  warnOfReversal(planner, classes, steps);
  const summary: Summary = {
    ...before,
    method: steps.map(({ method }) => method).join('+'),
    seed,
    output: output?.location,
    ...Object.fromEntries(sideFiles.map(({ role, output }) => [role, output.location])),
    ...baseLogitOf(table.classes, extras.offsets),
    classes,
    ...withMessages(before, {
      notes: [
        ...idNotes(planner, balanced, settings.newIds),
        ...(steps.some((step) => methodOf(step).scaleInvariant)
          ? unseenNote(table.schema, 'The pilot does', table.weightedInput?.column)
          : []),
        ...correctionNotes,
        ...groupNotes(groups, steps),
        ...trainingNotes(job, classes, steps, plan),
      ],
    }),
    convergence,
    recall,
    sizing,
    pilot,
    groups,
  };
  if (!output) return { summary, spans, ...forCaller };

  const { model, report } = sideOutputs ?? {};
  const deliveries: Delivery[] = [];
  for (const file of sideFiles)
    deliveries.push({
      spans: await renderSideFile(planner, file, rowLoadingFor(balanced, extras), batches),
      output: file.output,
    });
  if (model)
    deliveries.push({ spans: [await renderModel(planner, table, axes, trees)], output: model });
  if (report)
    deliveries.push({
      spans: [await renderReport(planner, job, command, summary, table, balanced)],
      output: report,
    });
  await deliver(planner, output, format, files, deliveries);
  return { summary, spans, ...forCaller };
}

function warnOfColumns(planner: Planner, schema: Schema, job: Job): void {
  const { steps, only, read } = job.settings;
  const { distances, named = [] } = planReading(job);
  const meant = [
    read.weightColumn ?? [],
    read.ignore ?? [],
    named.flatMap(({ name, isFeature }) => (isFeature ? [] : name)),
  ].flat();
  const synthesizes = steps.some((step) => 'synthesis' in methodOf(step).options);
  for (const warning of [
    ...(only ? [] : splitWarnings(schema)),
    ...(synthesizes ? dependencyWarnings(schema.columns, schema.dependencies) : []),
    ...(synthesizes ? codeWarnings(schema.columns) : []),
    // The command prints its notes, which a caller that holds the table never sees.
    ...(job.changesOnly && distances ? leftOutWarnings(schema, meant) : []),
  ])
    planner.warn(warning);
}
