import { dirname } from 'node:path';
import type { JobControls } from '../runtime/runner.js';
import { Workspace } from '../runtime/workspace.js';
import type { FileInput } from '../stages/open/input.js';
import type { PreparedJob } from './files.js';
import { type Handed, handOver } from './hand-over.js';

/** Runs a job `withChanges` for a process that trains on the result. What it needs for that is left beside the output. */
export function runForTraining(
  { request, run }: PreparedJob,
  output: string,
  controls: JobControls,
): Promise<Handed> {
  const { size } = (request.input as FileInput).file;
  return Workspace.onDisk(undefined, { workDir: dirname(output), ...run }, async (space) =>
    handOver(space.scratch, await space.run(request, size, controls), output, true),
  );
}
