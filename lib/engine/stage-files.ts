import type { StageKind } from './task.js';

/** A stage as it is stored before its tasks run. */
export interface StageRecord {
  task: string;
  shared: unknown;
  items: readonly unknown[];
  startedAt: number;
}

export interface TaskRef {
  stage: string;
  index: number;
}

export interface TaskResult<T = unknown> {
  value: T;
  seconds: number;
}

/** The unfinished tasks of one or more stages of the same kind. */
export interface Round {
  name: string;
  kind: StageKind;
  tasks: TaskRef[];
  /** With those that are finished. */
  total: number;
}

export const stageKeys = {
  /** Not "stage.json", which the first release reads without checking who wrote it, as it might during an upgrade. */
  record: (stage: string): string => `stages/${stage}/tasks.json`,
  results: (stage: string): string => `stages/${stage}/results`,
  /** Written last, so its presence means that the task is finished. */
  result: ({ stage, index }: TaskRef): string => `stages/${stage}/results/${index}.json`,
  objects: ({ stage, index }: TaskRef): string => `stages/${stage}/objects/${index}`,
  total: (stage: string): string => `stages/${stage}/total.json`,
};
