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
import { FIT_TASKS, fitGuide } from './fit/index.js';
import type { PilotSample } from './fit/judge.js';
import type { Population } from './population.js';
import { scoreRowsTask } from './score/score-rows.js';
import { chooseSize, sizeOfSample } from './size/index.js';
import { rungTask } from './size/rung.js';
import { findThresholds, THRESHOLD_TASKS } from './thresholds/index.js';

export const SAMPLING_TASKS: readonly Task[] = [
  ...FIT_TASKS,
  scoreRowsTask,
  rungTask,
  ...THRESHOLD_TASKS,
  ...APPLY_TASKS,
];

export async function sampleTable(
  population: Population,
  request: SampleRequest,
): Promise<StepDetails & { table: Table }> {
  const { table, seed } = population;
  const { size, offsets, maxRows = Infinity } = request;
  const classes = classCounts(table);

  const { guide, pilotSample } = request.guided ? await fitGuide(population, request) : {};
  const rule = { classes: table.classes, seed, guide, units: unitsOf(request), offsets };
  const { counts, sizing } =
    'counts' in size
      ? { ...size, sizing: undefined }
      : await chooseSize(population, rule, pilotSample as PilotSample, size.quality, maxRows);
  if (targetsAt(classes, counts).length === 0) return { table, ...(sizing && { sizing }) };

  const found = await findThresholds(population, rule, pilotSample, counts, maxRows);
  const shares = classes.map(({ count }, label) => counts[label] / (count || 1));
  const sample = await applySampler(population, found.sampler, found.candidates, shares);
  const groups = checkCount(
    { ...population, table: sample },
    counts,
    request,
    found.rowsBesideRare,
  );
  return {
    table: sample,
    ...(groups && { groups }),
    ...(sizing && { sizing: { ...sizing, ...sizeOfSample(classes, classSizes(sample)) } }),
  };
}
