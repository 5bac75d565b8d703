import { dirname } from 'node:path';
import { shrink } from '../commands/shrink.js';
import { say } from '../messages.js';
import { invalidOption } from '../options/option.js';
import type { JobControls } from '../runtime/runner.js';
import { Workspace } from '../runtime/workspace.js';
import type { FileInput } from '../stages/open/input.js';
import { type Input, prepareJob } from './files.js';
import { type Handed, handOver } from './hand-over.js';

/** Shrinks a table for a process that trains on the result. What it needs for that is left beside the output. */
export async function shrinkForTraining(
  input: Input,
  output: string,
  options: object,
  controls: JobControls,
): Promise<Handed> {
  const { request, run } = await prepareJob(shrink, { input, output }, options);
  if (run.maxCost !== undefined || run.workDir !== undefined)
    throw invalidOption(say`{maxCost} and {workDir} have no effect here. Drop them.`);
  const { size } = (request.input as FileInput).file;
  return Workspace.onDisk(undefined, { ...run, workDir: dirname(output) }, async (space) => {
    const outcome = await space.run({ ...request, withChanges: true }, size, controls);
    return handOver(space.scratch, outcome, output, true);
  });
}
