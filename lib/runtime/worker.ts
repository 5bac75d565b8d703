import type { TaskRef } from '../engine/stage-files.js';
import type { TaskProgress } from '../engine/task.js';
import { type PackedError, packError } from '../errors.js';
import { Cache } from '../store/cache.js';
import { JournalStore } from '../store/journal-store.js';
import { Scratch } from '../store/scratch.js';
import { runSubtask, runTask } from './run-task.js';

export interface WorkerCall {
  root: string;
  cacheBytes: number;
  ref: TaskRef;
  /** Set when the thread is to run one of the task's subtasks. */
  subtask?: { task: string; item: unknown };
}

/** A subtask's result, or a task's last report. */
export type WorkerReply = { value: unknown } | { error: PackedError };

let scratch: Scratch | undefined;

/** A pool thread's entry point. A pool serves one job at a time. */
export default async function work({
  root,
  cacheBytes,
  ref,
  subtask,
}: WorkerCall): Promise<WorkerReply> {
  try {
    if (scratch?.root !== root)
      scratch = new Scratch(new JournalStore(root), root, new Cache(cacheBytes));
    if (subtask) return { value: await runSubtask(scratch, ref, subtask.task, subtask.item) };
    const reports: TaskProgress[] = [];
    await runTask(scratch, ref, { report: (progress) => reports.splice(0, 1, progress) });
    return { value: reports[0] };
  } catch (error) {
    return { error: packError(error) };
  }
}
