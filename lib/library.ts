// The library's functions. Whatever goes wrong beneath them leaves as an EvenkeelError.

import type { Table } from 'apache-arrow';
import { type Input, type Paths, prepareJob } from './api/files.js';
import { type Resampled, type ResampleOptions, resampleInMemory } from './api/tables.js';
import * as commands from './commands/all.js';
import type { Command } from './commands/command.js';
import type { Evaluation, Summary, TableSummary } from './commands/summary.js';
import { toEvenkeelError } from './errors.js';
import { checkOptions } from './options/check.js';
import { type GivenOptions, invalidOption, type Options } from './options/option.js';
import type { RUN_OPTIONS } from './runtime/run-options.js';
import type { JobControls } from './runtime/runner.js';
import { runLocally } from './runtime/workspace.js';

interface Controls extends JobControls {
  /** Runs the job on a deployed stack: `true` for the one named Evenkeel, or another's name. */
  cloud?: boolean | string;
  /** Gets a cloud job's id as soon as it has one. */
  onJob?: (jobId: string) => void;
}

type Flags<Of extends { options: Options }> = GivenOptions<Of['options'] & typeof RUN_OPTIONS>;

/** The flags of `evenkeel resample` in camel case, and `steps`. */
export interface ResampleFileOptions extends Flags<typeof commands.resample>, Controls {}

/** The flags of `evenkeel shrink` in camel case. */
export interface ShrinkOptions extends Flags<typeof commands.shrink>, Controls {}

/** The flags of `evenkeel evaluate` in camel case. */
export interface EvaluateOptions extends Flags<typeof commands.evaluate>, Controls {}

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
  return runCommand(commands.resample, { input, output }, options);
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
  return runCommand(commands.shrink, { input, output }, options);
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
  return runCommand(commands.evaluate, { input }, options);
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

/** Runs any command of the table, here or on a stack. */
function runCommand<Result extends TableSummary>(
  command: Command<Options, Result>,
  paths: Paths,
  options: Controls,
): Promise<Result> {
  return withOptions(options, async ({ cloud, ...controls }, rest) => {
    const job = await prepareJob(command, paths, rest);
    return (await (cloud
      ? (await import('./cloud/client/index.js')).runOnStack(cloud, job, controls)
      : runLocally(job.request, job.run, controls))) as Result;
  });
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
