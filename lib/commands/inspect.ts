import type { Planner } from '../engine/planner.js';
import { openFile } from '../stages/open/index.js';
import type { FileInput } from '../stages/open/input.js';
import { spanBytes } from '../store/store.js';
import { requireTwoClasses } from '../table/classes.js';
import type { Job } from './job.js';
import { read, readClasses } from './read.js';
import { describeTable, type Inspection, type Outcome, type Survey } from './summary.js';

export async function inspect(planner: Planner, job: Job): Promise<Outcome<Inspection>> {
  const { table, notes, labelFailure } = await read(planner, job);
  if (labelFailure) planner.warn(labelFailure.message);
  return { summary: describeTable(table, notes) };
}

/** What a dry run needs to know, from all of a small input or a sample of a large one. */
export async function survey(planner: Planner, job: Job): Promise<Outcome<Survey>> {
  const { bytes, ...opened } = await openFile(
    planner,
    job.input as FileInput,
    job.settings.read,
    true,
  );
  const sampled = spanBytes(opened.spans) / bytes;
  const { table, notes } = await readClasses(planner, { ...job, input: opened });
  const summary = describeTable(table, notes);
  if (sampled === 1) requireTwoClasses(summary.classes, summary.label);
  return { summary: { ...summary, sampled, bytes } };
}
