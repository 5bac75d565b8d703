import type { PreparedJob } from '../api/files.js';
import type { TableSummary } from '../commands/summary.js';
import type { JobControls } from '../runtime/runner.js';
import { runLocally } from '../runtime/workspace.js';
import { printable } from '../wording.js';
import { ProgressBar } from './progress.js';
import { renderResult, type WidthOf, widthsIn } from './render.js';

/** The flags that control the command itself, and are not job options. */
export interface CommandFlags {
  json?: boolean;
  quiet?: boolean;
  cloud?: string | true;
  /** Standard output takes the table, so the result goes to standard error. */
  piped?: boolean;
}

export const cloudCommands = (): Promise<typeof import('../cloud/client/index.js')> =>
  import('../cloud/client/index.js');

/** Runs something under a progress bar, then prints its warnings and its result. */
export async function show<T extends object>(
  signal: AbortSignal,
  { json, quiet, piped }: CommandFlags,
  run: (controls: JobControls) => Promise<T>,
  render: (result: T, widthOf: WidthOf) => string,
): Promise<void> {
  const bar = !quiet && process.stderr.isTTY ? new ProgressBar(process.stderr) : undefined;
  const result = await run({ signal, onProgress: (progress) => bar?.update(progress) }).finally(
    () => bar?.clear(),
  );
  for (const warning of (result as Partial<TableSummary>).warnings ?? [])
    process.stderr.write(`warning: ${printable(warning)}\n`);
  const shown = piped && 'output' in result ? { ...result, output: 'standard output' } : result;
  (piped ? process.stderr : process.stdout).write(
    `${json ? JSON.stringify(shown, null, 2) : render(shown, await widthsIn(shown))}\n`,
  );
}

/** Runs a job here or on a stack, and prints its result. */
export function showJob(signal: AbortSignal, flags: CommandFlags, job: PreparedJob): Promise<void> {
  const { cloud, quiet } = flags;
  const onJob = (jobId: string): void => {
    if (!quiet) process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[2K' : ''}job ${jobId}\n`);
  };
  const run = async (controls: JobControls): Promise<TableSummary> =>
    cloud
      ? (await cloudCommands()).runOnStack(cloud, job, { ...controls, onJob })
      : runLocally(job.request, job.run, controls);
  return show(signal, flags, run, renderResult);
}
