import type { Message } from '../messages.js';
import type { Scratch } from '../store/scratch.js';
import type { Sizing, Task } from './task.js';

export interface StageSummary {
  name: string;
  tasks: number;
  seconds: number;
}

/**
 * What a plan is written against. A plan is an async function that reads as if its stages ran in
 * place. In truth `advance` replays it from the top after every stage: finished calls return their
 * stored results, and the first unfinished one suspends the plan. So a plan must make the same
 * calls each time, keep side effects inside `once`, and catch nothing but a refusal that every replay meets again.
 */
export interface Planner {
  readonly scratch: Scratch;
  readonly sizing: Sizing;
  /** Set where no task runs, and their estimates are added up. */
  readonly isForecast?: boolean;
  /** Runs a task per item, and returns the results in the items' order. */
  map<Shared, Item, Result>(
    task: Task<Shared, Item, Result>,
    shared: Shared,
    items: readonly Item[],
  ): Promise<Result[]>;
  /**
   * Like `map`, for results too large to keep: they stream through `reduce`, once. Where a dry run
   * takes the total that it has measured, `adapt` fits that to the dry run's own items.
   */
  reduce<Shared, Item, Result, Total>(
    task: Task<Shared, Item, Result>,
    shared: Shared,
    items: readonly Item[],
    reduce: (results: AsyncIterable<Result>) => Promise<Total>,
    adapt?: (measured: Total) => Total,
  ): Promise<Total>;
  /**
   * Computes a JSON value once and remembers it. `key` prefixes any objects that it writes. If it
   * reads what tasks wrote, a dry run needs `expected` in its place.
   */
  once<T>(
    name: string,
    compute: (key: string) => Promise<T>,
    expected?: (key: string) => T,
  ): Promise<T>;
  /** Plans independent branches. Their stages of one kind run as a single round. */
  each<Item, T>(
    items: readonly Item[],
    branch: (item: Item, planner: Planner, index: number) => Promise<T>,
  ): Promise<T[]>;
  warn(message: Message): void;
  /** What the latest finished stage of a task gave. */
  totalOf(task: string): unknown;
  /** The time that the finished tasks of this branch took, added up. */
  taskSeconds(): number;
  /** The warnings and the finished stages of the whole plan up to here. */
  soFar(): { warnings: string[]; stages: StageSummary[] };
}
