import type { Planner } from '../engine/planner.js';
import { EvenkeelError } from '../errors.js';
import { openFile } from '../stages/open/index.js';
import type { OpenedInput } from '../stages/open/input.js';
import { type ScannedTable, scanTable } from '../stages/scan.js';
import type { Job } from './job.js';

type Reading = Pick<Job, 'input' | 'settings'>;

export async function openInput(
  planner: Planner,
  { input, settings }: Reading,
): Promise<OpenedInput> {
  return 'source' in input ? input : openFile(planner, input, settings.read);
}

export async function read(planner: Planner, job: Reading, labelled = true): Promise<ScannedTable> {
  const scanned = await scanTable(
    planner,
    await openInput(planner, job),
    job.settings.read,
    labelled,
  );
  for (const warning of scanned.warnings) planner.warn(warning);
  return scanned;
}

/** Reads a table whose label column must hold classes. */
export async function readClasses(planner: Planner, job: Reading): Promise<ScannedTable> {
  const scanned = await read(planner, job);
  const { labelFailure } = scanned;
  if (labelFailure) throw new EvenkeelError(labelFailure.code, labelFailure.message);
  return scanned;
}
