import { setImmediate } from 'node:timers/promises';
import type { Tinypool } from 'tinypool';
import type { TaskRef } from '../engine/stage-files.js';
import type { StageKind, Subtasks, TaskContext, TaskProgress } from '../engine/task.js';
import { EvenkeelError, unpackError } from '../errors.js';
import type { Scratch } from '../store/scratch.js';
import { runSubtask, runTask } from './run-task.js';
import { FRESH_THREADS, type Threads } from './thread-pool.js';
import type { WorkerCall, WorkerReply } from './worker.js';

/** Less work than this is done sooner than another thread wakes. */
const WAKING_SECONDS = 0.004;

type Report = TaskContext['report'];

/** Runs a job's tasks on this machine. */
export interface Executor {
  /** How many tasks to hand it at once. */
  readonly capacity: number;
  run(ref: TaskRef, kind: StageKind, report: Report): Promise<void>;
  /** Once this resolves, no task is running. */
  close(): Promise<void>;
}

export class ThreadExecutor implements Executor {
  private readonly pool: Tinypool;
  private readonly drivers: Promise<void>[] = [];
  private closed = false;
  private unanswered = 0;

  constructor(
    private readonly scratch: Scratch,
    readonly capacity: number,
    private readonly cacheBytes: number,
    large: boolean,
    private readonly threads: Threads = FRESH_THREADS,
  ) {
    this.pool = threads.take(capacity, large);
  }

  async run(ref: TaskRef, kind: StageKind, report: Report): Promise<void> {
    if (kind === 'evolve') return this.drive(ref, report);
    const last = await this.call({ ref });
    if (last) report(last as TaskProgress);
  }

  async close(): Promise<void> {
    this.closed = true;
    // A task can be stopped only with its thread.
    await (this.unanswered > 0 ? this.pool.destroy() : this.threads.giveBack(this.pool));
    await Promise.allSettled(this.drivers);
  }

  /** A driver mostly waits, so it stays in this thread and leaves the pool to its subtasks. */
  private drive(ref: TaskRef, report: Report): Promise<void> {
    const subtasks: Subtasks = {
      count: this.capacity,
      map: (task, items, seconds = Infinity) =>
        Promise.all(
          items.map(
            (item) =>
              (seconds < WAKING_SECONDS
                ? this.runSubtaskHere(ref, task.name, item)
                : this.call({ ref, subtask: { task: task.name, item } })) as Promise<never>,
          ),
        ),
    };
    const running = runTask(this.scratch, ref, { subtasks, report });
    this.drivers.push(running);
    return running;
  }

  private async runSubtaskHere(ref: TaskRef, task: string, item: unknown): Promise<unknown> {
    await setImmediate();
    if (this.closed) throw stopped();
    return runSubtask(this.scratch, ref, task, item);
  }

  private async call(what: Pick<WorkerCall, 'ref' | 'subtask'>): Promise<unknown> {
    if (this.closed) throw stopped();
    this.unanswered++;
    const reply: WorkerReply = await this.pool.run({
      ...what,
      root: this.scratch.root,
      cacheBytes: this.cacheBytes,
    } satisfies WorkerCall);
    this.unanswered--;
    if ('error' in reply) throw unpackError(reply.error);
    return reply.value;
  }
}

/** Runs tasks in the calling thread, which is the only one that can see a memory store. */
export class InlineExecutor implements Executor {
  readonly capacity = 1;

  constructor(private readonly scratch: Scratch) {}

  async run(ref: TaskRef, _kind: StageKind, report: Report): Promise<void> {
    await setImmediate(); // Lets timers and signals through between tasks.
    await runTask(this.scratch, ref, { report });
  }

  async close(): Promise<void> {}
}

function stopped(): EvenkeelError {
  return new EvenkeelError('ABORTED', 'The job has been stopped.');
}
