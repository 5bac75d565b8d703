import { createHash } from 'node:crypto';
import type { Sizing } from '../engine/task.js';
import { type RunOptions, sizingFor } from '../runtime/run-options.js';

/** About half a second of a function's network. */
const BLOCK_BYTES = 32 * 2 ** 20;

export const DEPLOYMENT_FORMAT_VERSION = 1;
/** Marks the stack output that describes a deployment, which is how the command finds it. */
export const DEPLOYMENT_OUTPUT = 'evenkeel deployment';
export const DEFAULT_STACK = 'Evenkeel';
export const DEFAULT_CONCURRENCY = 10;
export const DEFAULT_MEMORY_MB = 2048;
export const EVALUATOR_SECONDS = 300;
/** Work shorter than this stays in the driver, since invoking an evaluator would add too much latency. */
export const INVOKING_PAYS_SECONDS = 0.25;
/** An inline Map runs 40 at most. Having more lanes than run at once balances the load. */
export const INLINE_LANES = 40;
export const LANE_SECONDS = 240;
/** A lane starts its last task after 4 minutes, and a function has 15. */
export const MAX_TASK_MINUTES = 10;
/** How often a lane looks whether its job has been cancelled. */
export const CANCEL_LOOK_SECONDS = 5;
/** The name of a function's error that the state machine waits out. */
export const S3_THROTTLED = 'S3Throttled';
/** Those of Lambda's own that it waits out: a throttle, and a function that is waking. */
export const LAMBDA_BUSY = ['Lambda.TooManyRequestsException', 'Lambda.ResourceNotReadyException'];
export const EVENT_SOURCE = 'evenkeel';
export const JOB_ENDED = 'Job Ended';
export const JOB_FILE = 'evenkeel.json';
/** The alarm on failed jobs counts these lines too, since such a job never has an execution. */
export const REFUSED_MESSAGE = 'A job file was refused';
/** The stack's metrics are read from these lines. */
export const ENDED_MESSAGE = 'A job has ended';
export const SIDE_FILES = {
  summary: '.summary.json',
  error: '.error.txt',
  model: '.model.json',
  report: '.report.html',
} as const;

/** What the construct tells its functions and the command line about itself. */
export interface Deployment {
  formatVersion: typeof DEPLOYMENT_FORMAT_VERSION;
  bucket: string;
  inputPrefix: string;
  outputPrefix: string;
  workPrefix: string;
  concurrency: number;
  memoryMb: number;
  scratchDays: number;
  /** Further buckets that the functions may read. */
  readable?: string[];
}

export function urlIn({ bucket }: Deployment, key: string): string {
  return `s3://${bucket}/${key}`;
}

/** Whether the functions can read a location where it is. */
export function isReadable(deployment: Deployment, location: string): boolean {
  const { inputPrefix, readable = [] } = deployment;
  return [urlIn(deployment, inputPrefix), ...readable.map((bucket) => `s3://${bucket}/`)].some(
    (start) => location.startsWith(start),
  );
}

export function jobRoot(deployment: Deployment, jobId: string): string {
  return urlIn(deployment, `${deployment.workPrefix}jobs/${jobId}`);
}

/** The name sorts by time: see Output.claim. Incremental jobs claim single partitions, so here each has a folder to itself. */
export function claimFor(
  deployment: Deployment,
  output: string,
  time: number,
  jobId: string,
  isIncremental = false,
): string {
  const folder = isIncremental ? jobId : idOf(output);
  return urlIn(deployment, `${deployment.workPrefix}claims/${folder}/${time}-${jobId}`);
}

/** A name that follows from some values and holds none of their text. */
export function idOf(...identity: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 20);
}

export function isJobId(text: string): boolean {
  return /^[\da-f]{20}$/.test(text);
}

/** A quarter of a function's memory for a task's tile, and as much again for the cache. */
export function taskBytesOf({ memoryMb }: Pick<Deployment, 'memoryMb'>): number {
  return Math.min(memoryMb / 4, 1024) * 2 ** 20;
}

export function cloudSizing(
  deployment: Pick<Deployment, 'concurrency' | 'memoryMb'>,
  inputBytes: number,
  run: RunOptions,
): Sizing {
  const taskMemory = Math.min(run.taskMemory ?? Infinity, taskBytesOf(deployment));
  return sizingFor(inputBytes, deployment.concurrency, BLOCK_BYTES, { ...run, taskMemory });
}
