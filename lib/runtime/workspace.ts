import { availableParallelism } from 'node:os';
import { JOB_FORMAT_VERSION, JOB_KEY, type Job, type JobRequest } from '../commands/job.js';
import { type Outcome, type TableSummary, withMessages } from '../commands/summary.js';
import type { Sizing } from '../engine/task.js';
import { say } from '../messages.js';
import { invalidOption } from '../options/option.js';
import type { FileInput } from '../stages/open/input.js';
import { Cache } from '../store/cache.js';
import { withFileErrors } from '../store/folder-store.js';
import { JournalStore } from '../store/journal-store.js';
import { MemoryStore } from '../store/memory-store.js';
import { Scratch } from '../store/scratch.js';
import { type Executor, InlineExecutor, ThreadExecutor } from './executor.js';
import { type Resumption, removeScratch, resumeIn } from './resume.js';
import { type RunOptions, sizingFor } from './run-options.js';
import { type JobControls, runJob } from './runner.js';
import type { Threads } from './thread-pool.js';
import { scratchFolder } from './work-folder.js';
import { lockFolder } from './work-lock.js';

/** Blocks this small stay in a core's cache while they are parsed. */
const LOCAL_BLOCK_BYTES = 4 * 2 ** 20;
const ADVANCE_CACHE_BYTES = 128 * 2 ** 20;

export function localSizing(inputBytes: number, workers: number, options: RunOptions): Sizing {
  return sizingFor(inputBytes, workers, LOCAL_BLOCK_BYTES, options);
}

/** For so small a table, starting threads would take longer than the job. */
export function fitsOneThread(
  bytes: number,
  { workers = 1 }: RunOptions,
  most: number = 2 ** 20,
): boolean {
  return bytes <= most && workers === 1;
}

/** Runs a job on files with this machine's threads. */
export async function runLocally(
  request: JobRequest,
  options: RunOptions,
  controls: JobControls,
): Promise<TableSummary> {
  const { file } = request.input as FileInput;
  const run = (space: Workspace): Promise<Outcome> => space.run(request, file.size, controls);
  return (await Workspace.onDisk(request, options, run)).summary;
}

/** A local job's scratch space, and the means to run it there. */
export class Workspace {
  private constructor(
    readonly scratch: Scratch,
    private readonly options: RunOptions,
    private readonly resumption: Resumption = { warnings: [] },
  ) {}

  /** With a work folder, the same request finds the same scratch again, and so resumes. */
  static async onDisk<T>(
    request: JobRequest | undefined,
    options: RunOptions,
    use: (space: Workspace) => Promise<T>,
  ): Promise<T> {
    if (options.maxCost !== undefined)
      throw invalidOption(say`{maxCost} has no effect without {cloud}. Drop it.`);
    const root = await scratchFolder(request, options.workDir);
    const kept = request !== undefined && options.workDir !== undefined;
    const unlock = kept ? await withFileErrors(root, () => lockFolder(root)) : undefined;
    try {
      const scratch = new Scratch(new JournalStore(root), root, new Cache(ADVANCE_CACHE_BYTES));
      const resumption = kept ? await resumeIn(scratch, request, options) : undefined;
      const result = await use(new Workspace(scratch, options, resumption));
      await removeScratch(root);
      return result;
    } catch (error) {
      if (!kept) await removeScratch(root);
      throw error;
    } finally {
      unlock?.();
    }
  }

  static inMemory(options: RunOptions, store = new MemoryStore()): Workspace {
    return new Workspace(new Scratch(store, 'memory:', new Cache(ADVANCE_CACHE_BYTES)), options);
  }

  async run(
    request: JobRequest,
    inputBytes: number,
    controls: JobControls,
    threads?: Threads,
  ): Promise<Outcome> {
    const { scratch, options, resumption } = this;
    const inline = scratch.store instanceof MemoryStore;
    const workers = inline ? 1 : (options.workers ?? availableParallelism());
    const sizing = localSizing(inputBytes, workers, options);
    const job: Job = { formatVersion: JOB_FORMAT_VERSION, ...request, sizing };
    await scratch.putJson(JOB_KEY, { ...job, sizing: resumption.sizing ?? sizing });
    const executor: Executor = inline
      ? new InlineExecutor(scratch)
      : new ThreadExecutor(
          scratch,
          workers,
          sizing.taskBytes,
          inputBytes > sizing.blockBytes,
          threads,
        );
    const outcome = await runJob(scratch, executor, controls);
    Object.assign(outcome.summary, withMessages(outcome.summary, resumption));
    return outcome;
  }
}
