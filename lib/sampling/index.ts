// Draws a weighted sample for `shrink`, `guided` and `rus`, in four steps with a folder each: fit a guide,
// choose a size, find the thresholds that give it, and apply them. The first three make the sampler.

import type { Task } from '../engine/task.js';
import type { SampleRequest } from '../methods/context.js';
import type { StepDetails } from '../methods/details.js';
import { targetsAt } from '../methods/targets.js';
import { unitsOf } from '../methods/units.js';
import { classCounts, classSizes, type Table } from '../stages/blocks/table.js';
import { checkCount } from './apply/check-count.js';
import { APPLY_TASKS, applySampler } from './apply/index.js';
import { checkUnitsInSample } from './check-units.js';
import { FIT_TASKS, fitGuide } from './fit/index.js';
import type { FittedGuide } from './fit/judge.js';
import type { Population } from './population.js';
import { spellCategoriesTask } from './saved/categories.js';
import { countImportancesTask } from './saved/drift.js';
import { scoreRowsTask } from './score/score-rows.js';
import { type ChosenSize, chooseSize, sizeOfSample } from './size/index.js';
import { trialTask } from './size/trial.js';
import { findThresholds, THRESHOLD_TASKS } from './thresholds/index.js';

export const SAMPLING_TASKS: readonly Task[] = [
  ...FIT_TASKS,
  scoreRowsTask,
  trialTask,
  ...THRESHOLD_TASKS,
  ...APPLY_TASKS,
  spellCategoriesTask,
  countImportancesTask,
];

export async function sampleTable(
  population: Population,
  request: SampleRequest,
): Promise<StepDetails & { table: Table }> {
  const { table, seed } = population;
  const { size, offsets, maxRows = Infinity } = request;
  const classes = classCounts(table);

  await checkUnitsInSample(population, request);
  const fitted = request.guided ? await fitGuide(population, request) : undefined;
  const unguided = { classes: table.classes, seed, units: unitsOf(request), offsets };
  const { counts, sizing, candidates }: Partial<ChosenSize> & { counts: number[] } =
    'counts' in size
      ? size
      : await chooseSize(population, unguided, fitted as FittedGuide, { ...size, maxRows });
  const details = { ...(fitted && { pilot: fitted.findings }), ...(sizing && { sizing }) };
  if (targetsAt(classes, counts).length === 0) return { ...details, table };

  const { guide, heldOutKey } =
    fitted && sizing?.guided !== false ? fitted : ({} as Partial<FittedGuide>);
  // Beside the user's scores, only the ladder has a use for the pilots' bins.
  const rule = { ...unguided, guide: guide?.scores ? { ...guide, pilots: undefined } : guide };
  const found = await findThresholds(population, rule, counts, {
    heldOutKey,
    listed: candidates,
    maxRows,
  });

  const shares = classes.map(({ count }, label) => counts[label] / (count || 1));
  const sample = await applySampler(population, found.sampler, found.candidates, shares);
  const groups = checkCount(population, sample, counts, request, found.rowsBesideRare);
  return {
    ...details,
    table: sample,
    ...(groups && { groups }),
    ...(sizing && { sizing: { ...sizing, ...sizeOfSample(classes, classSizes(sample)) } }),
  };
}
