import { distinct, type Message } from '../messages.js';
import type { StageSummary } from './planner.js';
import type { Round } from './stage-files.js';

export interface Timing {
  stage: string;
  name: string;
  tasks: number;
  taskSeconds: number;
  startedAt: number;
  finishedAt: number;
}

/** What one replay of a plan found. Warnings are keyed by place, since branches finish in any order. */
export interface Trace {
  waiting: Round[];
  timings: Timing[];
  /** By task name. */
  totals: Map<string, unknown>;
  warnings: [place: string, message: Message][];
}

export function summarizeTrace({ warnings, timings }: Trace): {
  warnings: Message[];
  stages: StageSummary[];
} {
  const messages = warnings
    .toSorted((a, b) => compareKeys(a[0], b[0]))
    .map(([, message]) => message);
  return { warnings: distinct(messages), stages: stagesOf([...timings]) };
}

export function compareKeys(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** One line for each name. Time in which several such stages ran side by side counts once. */
function stagesOf(timings: Timing[]): StageSummary[] {
  const stages = new Map<string, { tasks: number; milliseconds: number; until: number }>();
  for (const { name, tasks, startedAt, finishedAt } of timings.sort(
    (a, b) => a.startedAt - b.startedAt,
  )) {
    const stage = stages.get(name) ?? { tasks: 0, milliseconds: 0, until: 0 };
    stage.tasks += tasks;
    stage.milliseconds += Math.max(0, finishedAt - Math.max(startedAt, stage.until));
    stage.until = Math.max(stage.until, finishedAt);
    stages.set(name, stage);
  }
  return [...stages].map(([name, { tasks, milliseconds }]) => ({
    name,
    tasks,
    seconds: milliseconds / 1000,
  }));
}
