import { pMapIterable } from 'p-map';
import { sequence } from '../math/sequences.js';
import { sum } from '../math/statistics.js';
import { type Message, spell } from '../messages.js';
import type { Scratch } from '../store/scratch.js';
import type { Planner } from './planner.js';
import { type StageRecord, stageKeys, type TaskRef, type TaskResult } from './stage-files.js';
import type { Sizing, Task } from './task.js';
import { summarizeTrace, type Trace } from './trace.js';

export const READS_AT_ONCE = 32;

/** Thrown through a plan when it reaches a stage that has yet to run. */
export const SUSPENDED = Symbol('suspended');

export class ReplayPlanner implements Planner {
  /** What the first `once` of each name gave, in this branch. */
  readonly firstValues = new Map<string, unknown>();
  private calls = 0;

  constructor(
    readonly scratch: Scratch,
    readonly sizing: Sizing,
    private readonly trace: Trace,
    /** What the keys of its stages and values start with. */
    private readonly branch: string,
  ) {}

  map<Shared, Item, Result>(
    task: Task<Shared, Item, Result>,
    shared: Shared,
    items: readonly Item[],
  ): Promise<Result[]> {
    return this.reduce(task, shared, items, async (results) => {
      const all: Result[] = [];
      for await (const result of results) all.push(result);
      return all;
    });
  }

  async reduce<Shared, Item, Result, Total>(
    task: Task<Shared, Item, Result>,
    shared: Shared,
    items: readonly Item[],
    reduce: (results: AsyncIterable<Result>) => Promise<Total>,
  ): Promise<Total> {
    const { scratch } = this;
    const stage = `${this.nextPlace()}-${task.name}`;
    const tasks = sequence(items.length).map((index) => ({ stage, index }));
    let taskSeconds = 0;
    const load = async (ref: TaskRef): Promise<Result> => {
      const { value, seconds } = await scratch.getJson<TaskResult<Result>>(stageKeys.result(ref));
      taskSeconds += seconds;
      return value;
    };
    const results = pMapIterable(tasks, load, { concurrency: READS_AT_ONCE });
    if (items.length === 0) return reduce(results);

    const { total, timing } = await scratch.remembered(stageKeys.total(stage), async () => {
      const { startedAt } = await scratch.remembered<StageRecord>(
        stageKeys.record(stage),
        async () => ({
          task: task.name,
          shared,
          items,
          startedAt: Date.now(),
        }),
      );
      const finished = new Set(await scratch.list(stageKeys.results(stage)));
      const unfinished = tasks.filter(({ index }) => !finished.has(`${index}.json`));
      if (unfinished.length > 0) {
        this.trace.waiting.push({
          name: task.name,
          kind: task.kind,
          tasks: unfinished,
          total: items.length,
        });
        throw SUSPENDED;
      }
      return {
        total: await reduce(results),
        timing: {
          stage,
          name: task.name,
          tasks: items.length,
          taskSeconds,
          startedAt,
          finishedAt: Date.now(),
        },
      };
    });
    this.trace.timings.push(timing);
    this.trace.totals.set(task.name, total);
    return total;
  }

  async once<T>(name: string, compute: (key: string) => Promise<T>): Promise<T> {
    const key = `values/${this.nextPlace()}-${name}`;
    const value = await this.scratch.remembered(`${key}.json`, () => compute(key));
    if (!this.firstValues.has(name)) this.firstValues.set(name, value);
    return value;
  }

  async each<Item, T>(
    items: readonly Item[],
    branch: (item: Item, planner: Planner, index: number) => Promise<T>,
  ): Promise<T[]> {
    const place = this.nextPlace();
    const settled = await Promise.allSettled(
      items.map(async (item, index) =>
        branch(
          item,
          new ReplayPlanner(this.scratch, this.sizing, this.trace, `${place}.${padded(index)}.`),
          index,
        ),
      ),
    );
    const reasons = settled.flatMap((result) =>
      result.status === 'rejected' ? [result.reason] : [],
    );
    if (reasons.length > 0) throw reasons.find((reason) => reason !== SUSPENDED) ?? SUSPENDED;
    return settled.map((result) => (result as PromiseFulfilledResult<T>).value);
  }

  warn(message: Message): void {
    this.trace.warnings.push([this.branch + padded(this.calls), message]);
  }

  totalOf(task: string): unknown {
    return this.trace.totals.get(task);
  }

  taskSeconds(): number {
    return sum(
      this.trace.timings
        .filter(({ stage }) => stage.startsWith(this.branch))
        .map(({ taskSeconds }) => taskSeconds),
    );
  }

  soFar(): ReturnType<Planner['soFar']> {
    const { warnings, stages } = summarizeTrace(this.trace);
    return { warnings: warnings.map((warning) => spell(warning)), stages };
  }

  private nextPlace(): string {
    return this.branch + padded(this.calls++);
  }
}

function padded(number: number): string {
  return String(number).padStart(3, '0');
}
