// The library's functions. Whatever goes wrong beneath them leaves as an EvenkeelError.

import type { Table } from 'apache-arrow';
import { type Input, type PreparedJob, prepareEvaluate, prepareResample } from './api/files.js';
import type {
  CloudControls,
  EvaluateOptions,
  ResampleFileOptions,
  ResampleOptions,
} from './api/options.js';
import { type Resampled, resampleInMemory } from './api/tables.js';
import type { Evaluation, Summary, TableSummary } from './commands/summary.js';
import { toEvenkeelError } from './errors.js';
import { invalidOption } from './option.js';
import { checkOptions } from './options/check.js';
import type { JobControls } from './runtime/runner.js';
import { runLocally } from './runtime/workspace.js';

type Controls = JobControls & CloudControls;

/** Rebalances one file into another, and returns what was done. Either may be an s3:// URL. */
export function resampleFile(
  input: Input,
  output: string,
  options: ResampleFileOptions = {},
): Promise<Summary> {
  return withOptions(
    options,
    async (controls, rest) =>
      (await run(await prepareResample(input, output, rest), controls)) as Summary,
  );
}

/** Compares methods by the classifier that is trained after each, on rows that the method never saw. */
export function evaluate(input: Input, options: EvaluateOptions = {}): Promise<Evaluation> {
  return withOptions(
    options,
    async (controls, rest) =>
      (await run(await prepareEvaluate(input, rest), controls)) as Evaluation,
  );
}

/** Rebalances an Arrow table or an array of objects, and returns the same kind. */
export function resample<T extends Table>(
  table: T,
  options?: ResampleOptions,
): Promise<Resampled<T>>;
export function resample<T extends object>(
  rows: readonly T[],
  options?: ResampleOptions,
): Promise<Resampled<T[]>>;
export function resample(
  input: Table | readonly object[],
  options: ResampleOptions = {},
): Promise<Resampled<Table | object[]>> {
  return withOptions(options, () => resampleInMemory(input, options));
}

/** Waits for a cloud job, such as a dropped file's, and returns its summary. `signal` stops the job too. */
export function followJob(
  jobId: string,
  options: Omit<Controls, 'onJob'> = {},
): Promise<Summary | Evaluation> {
  return withOptions(options, async ({ cloud, ...controls }, rest) => {
    checkOptions({}, rest);
    return (await (
      await import('./cloud/client.js')
    ).followJob(cloud || true, String(jobId), controls)) as Summary | Evaluation;
  });
}

async function run(job: PreparedJob, { cloud, ...controls }: Controls): Promise<TableSummary> {
  return cloud
    ? (await import('./cloud/client.js')).runOnStack(cloud, job, controls)
    : runLocally(job.request, job.run, controls);
}

async function withOptions<T>(
  options: Controls,
  use: (controls: Controls, rest: object) => Promise<T>,
): Promise<T> {
  try {
    if (typeof options !== 'object' || options === null || Array.isArray(options))
      throw invalidOption('The options must be an object.');
    const { signal, onProgress, cloud, onJob, ...rest } = options;
    if (signal && typeof signal.throwIfAborted !== 'function')
      throw invalidOption('signal must be an AbortSignal.');
    if ([onProgress, onJob].some((own) => own && typeof own !== 'function'))
      throw invalidOption('onProgress and onJob must be functions.');
    return await use({ signal, onProgress, cloud, onJob }, rest);
  } catch (error) {
    throw toEvenkeelError(error);
  }
}
