import pMap from 'p-map';
import { readJob } from '../commands/job.js';
import {
  type StageRecord,
  stageKeys,
  type TaskRef,
  type TaskResult,
} from '../engine/stage-files.js';
import type { Subtasks, Task, TaskContext } from '../engine/task.js';
import type { Scratch } from '../store/scratch.js';
import { TASKS } from './tasks.js';

/** What the runner provides. Without it a task has no deadline, reports no progress and runs its own subtasks. */
export type TaskHost = Partial<Pick<TaskContext, 'subtasks' | 'deadline' | 'report'>>;

/** Runs one task of a stored job. Threads and Lambdas both come through here. */
export async function runTask(scratch: Scratch, ref: TaskRef, host: TaskHost = {}): Promise<void> {
  const { stage, context } = await loadStage(scratch, ref, host);
  const startedAt = performance.now();
  const value =
    (await taskNamed(stage.task).run(stage.shared, stage.items[ref.index], context)) ?? null;
  await scratch.putJson(stageKeys.result(ref), {
    value,
    seconds: (performance.now() - startedAt) / 1000,
  } satisfies TaskResult);
}

/** Runs one subtask. Its result goes back to the task, and is not stored. */
export async function runSubtask(
  scratch: Scratch,
  ref: TaskRef,
  task: string,
  item: unknown,
): Promise<unknown> {
  const { stage, context } = await loadStage(scratch, ref, {});
  return taskNamed(task).run(stage.shared, item, context);
}

async function loadStage(
  scratch: Scratch,
  ref: TaskRef,
  host: TaskHost,
): Promise<{ stage: StageRecord; context: TaskContext }> {
  const [{ sizing }, { value: stage }] = await Promise.all([
    readJob(scratch),
    scratch.broadcastJson<{ value: StageRecord }>(stageKeys.record(ref.stage)),
  ]);
  const itself: Subtasks = {
    count: 1,
    map: (task, items) =>
      pMap(items, (item) => runSubtask(scratch, ref, task.name, item) as Promise<never>, {
        concurrency: 1,
      }),
  };
  const { subtasks = itself, deadline = Infinity, report = () => {} } = host;
  return {
    stage,
    context: { scratch, sizing, key: stageKeys.objects(ref), subtasks, deadline, report },
  };
}

function taskNamed(name: string): Task<unknown, unknown> {
  return TASKS.get(name) as Task<unknown, unknown>;
}
