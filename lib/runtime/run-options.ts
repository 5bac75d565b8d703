import { FORCE_OPTIONS } from '../commands/file-options.js';
import type { Sizing } from '../engine/task.js';
import { clamp } from '../math/statistics.js';
import { say } from '../messages.js';
import type { CheckedOptions, Options } from '../options/option.js';
import { pathTo, positiveNumber, sizeInBytes, wholeNumber } from '../options/types.js';

const MIB = 2 ** 20;
/** Keeps a job's list of blocks small enough to read whole. */
const MAX_BLOCKS = 20_000;

export const SIZING_OPTIONS = {
  workers: { type: wholeNumber(1, 1024), defaultHelp: 'the cores available', help: 'threads' },
  blockSize: {
    type: sizeInBytes(1, 256 * MIB),
    defaultHelp: 'from the input',
    help: 'input for each task, such as 4M',
  },
  taskMemory: {
    type: sizeInBytes(1024, 2048 * MIB),
    default: 512 * MIB,
    help: 'what a task may hold of a class; a larger one is worked on in tiles',
  },
} satisfies Options;

export const WORK_FOLDER_OPTIONS = {
  workDir: {
    type: pathTo('folder'),
    help: 'keep scratch files here until the job succeeds, so that the same command resumes it',
  },
} satisfies Options;

export const BUDGET_OPTIONS = {
  maxCost: {
    type: { ...positiveNumber, argument: 'dollars' },
    help: say`with {cloud}: stop as soon as the estimate exceeds this`,
  },
} satisfies Options;

export const RUN_OPTIONS = {
  ...SIZING_OPTIONS,
  ...BUDGET_OPTIONS,
  ...WORK_FOLDER_OPTIONS,
  ...FORCE_OPTIONS,
};

/** How a job is run. None of it changes the result. */
export type RunOptions = CheckedOptions<typeof RUN_OPTIONS>;

export function sizingFor(
  inputBytes: number,
  parallelism: number,
  largestBlock: number,
  run: RunOptions,
): Sizing {
  const fair = clamp(inputBytes / (4 * parallelism), MIB, largestBlock);
  return {
    blockBytes: run.blockSize ?? Math.ceil(clamp(inputBytes / MAX_BLOCKS, fair, 128 * MIB)),
    taskBytes: run.taskMemory ?? SIZING_OPTIONS.taskMemory.default,
    parallelism,
  };
}
