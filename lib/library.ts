// The library's functions. Whatever goes wrong beneath them leaves as an EvenkeelError.

import type { Table } from 'apache-arrow';
import { type Input, type PreparedJob, prepareEvaluate, prepareResample } from './api/files.js';
import type {
  CloudControls,
  EvaluateOptions,
  ResampleFileOptions,
  ResampleOptions,
  ShrinkOptions,
} from './api/options.js';
import { parseShrinkOptions } from './api/options.js';
import { type Resampled, resampleInMemory } from './api/tables.js';
import type { Evaluation, Summary, TableSummary } from './commands/summary.js';
import { toEvenkeelError } from './errors.js';
import { checkOptions } from './options/check.js';
import { invalidOption } from './options/option.js';
import type { JobControls } from './runtime/runner.js';
import { runLocally } from './runtime/workspace.js';

type Controls = JobControls & CloudControls;

/**
 * Rebalances one file into another, and returns what was done. Either may be an s3:// URL.
 *
 * @example
 * ```ts
 * import { resampleFile } from 'evenkeel';
 *
 * const { classes } = await resampleFile('payments.csv', 'small.parquet', {
 *   label: 'class',
 *   method: 'guided',
 * });
 * console.log(classes[0].before, classes[0].after); // 2904 384
 * ```
 */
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

/**
 * Writes the smallest sample of a table from which boosted trees learn the same model. Train on it
 * without weights, from the starting score `_offset + baseLogit`.
 *
 * @example
 * ```ts
 * import { shrink } from 'evenkeel';
 *
 * const { baseLogit, sizing } = await shrink('payments.csv', 'small.parquet', { label: 'class' });
 * console.log(baseLogit, sizing?.rowsKept);
 * ```
 */
export function shrink(
  input: Input,
  output: string,
  options: ShrinkOptions = {},
): Promise<Summary> {
  return withOptions(
    options,
    async (controls, rest) =>
      (await run(
        await prepareResample(input, output, rest, parseShrinkOptions),
        controls,
      )) as Summary,
  );
}

/**
 * Compares methods by the classifier that is trained after each, on rows that the method never saw.
 *
 * @example
 * ```ts
 * import { evaluate } from 'evenkeel';
 *
 * const { results, verdict } = await evaluate('payments.csv', {
 *   methods: ['rus', 'smote'],
 *   classifier: 'tree',
 *   curve: false,
 * });
 * for (const { method, averagePrecision } of results) console.log(method, averagePrecision);
 * console.log(verdict.sentence);
 * ```
 */
export function evaluate(input: Input, options: EvaluateOptions = {}): Promise<Evaluation> {
  return withOptions(
    options,
    async (controls, rest) =>
      (await run(await prepareEvaluate(input, rest), controls)) as Evaluation,
  );
}

/**
 * Rebalances an Arrow table in memory, and returns one with the same columns.
 *
 * @example
 * ```ts
 * import { tableFromArrays } from 'apache-arrow';
 * import { resample } from 'evenkeel';
 *
 * const table = tableFromArrays({
 *   amount: Float64Array.of(1.5, 2.5, 3.5, 4.5, 8.5, 9.5),
 *   fraud: Int8Array.of(0, 0, 0, 0, 1, 1),
 * });
 * const { data } = await resample(table, { label: 'fraud', method: 'rus' });
 * console.log(data.numRows); // 4
 * ```
 */
export function resample<T extends Table>(
  table: T,
  options?: ResampleOptions,
): Promise<Resampled<T>>;
/**
 * Rebalances an array of objects in memory, and returns such an array.
 *
 * @example
 * ```ts
 * import { resample } from 'evenkeel';
 *
 * const rows = [1, 2, 3, 4, 8, 9].map((amount) => ({ amount, fraud: amount > 5 }));
 * const { data } = await resample(rows, { label: 'fraud', method: 'smote', k: 1 });
 * console.log(data.length); // 8
 * ```
 */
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

/**
 * Waits for a cloud job, such as a dropped file's, and returns its summary. `signal` stops the job too.
 *
 * @example
 * ```ts
 * import { followJob } from 'evenkeel';
 *
 * // The id is in the job's end event, and `evenkeel jobs` lists it.
 * const summary = await followJob('420a4e410f389f86beb7', {
 *   cloud: 'Evenkeel',
 *   onProgress: ({ stage, done, total }) => console.log(`${stage}: ${done} of ${total}`),
 * });
 * console.log(summary.rows);
 * ```
 */
export function followJob(
  jobId: string,
  options: Omit<Controls, 'onJob'> = {},
): Promise<Summary | Evaluation> {
  return withOptions(options, async ({ cloud, ...controls }, rest) => {
    checkOptions({}, rest);
    return (await (
      await import('./cloud/client/index.js')
    ).followJob(cloud || true, String(jobId), controls)) as Summary | Evaluation;
  });
}

async function run(job: PreparedJob, { cloud, ...controls }: Controls): Promise<TableSummary> {
  return cloud
    ? (await import('./cloud/client/index.js')).runOnStack(cloud, job, controls)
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
    if ([onProgress, onJob].some((callback) => callback && typeof callback !== 'function'))
      throw invalidOption('onProgress and onJob must be functions.');
    return await use({ signal, onProgress, cloud, onJob }, rest);
  } catch (error) {
    throw toEvenkeelError(error);
  }
}
