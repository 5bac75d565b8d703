import type { Planner } from '../engine/planner.js';
import type { Job } from './job.js';
import { read, withLearning } from './read.js';
import { describeTable, type Inspection, type Outcome } from './summary.js';

export async function inspect(planner: Planner, job: Job): Promise<Outcome<Inspection>> {
  const { table, notes, labelFailure } = await withLearning(planner, await read(planner, job), job);
  if (labelFailure) planner.warn(labelFailure.message);
  return { summary: describeTable(table, notes) };
}
