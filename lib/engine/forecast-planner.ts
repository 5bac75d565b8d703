import { Cache } from '../store/cache.js';
import { OverlayStore } from '../store/overlay-store.js';
import { Scratch } from '../store/scratch.js';
import type { Planner } from './planner.js';
import type { Sizing, Task, TaskEstimate } from './task.js';

const CACHE_BYTES = 2 ** 24;
/** A task's entry in the list of a round. */
const ROUND_BYTES_PER_TASK = 55;
const RANGES_AT_ONCE = 12;

export interface StageForecast {
  name: string;
  tasks: number;
  /** How often the plan waits for it. Branches wait together. */
  rounds: number;
  coreSeconds: number;
  /** Of its longest task. */
  largestSeconds: number;
  /** Read from the store and written to it. */
  bytesMoved: number;
  /** Of those, what is written. */
  bytesStored: number;
  /** What its largest task moves. */
  largestBytes: number;
  /** What each worker reads once, beside `bytesMoved`: the stage's record. */
  bytesBroadcast: number;
  /** Of objects, or ranges of them. */
  reads: number;
  writes: number;
  /** How often its tasks wait for the store, and how often one does at most. Ranges in flight share a wait. */
  roundTrips: number;
  largestRoundTrips: number;
  handOuts: NonNullable<TaskEstimate<unknown>['handOuts']>[];
}

/**
 * Follows a plan without running a task, and adds up the tasks' own estimates. `real` is a planner
 * that has read the input, or a sample of it.
 */
export class ForecastPlanner implements Planner {
  readonly scratch: Scratch;
  readonly isForecast = true;
  private readonly byName = new Map<string, Omit<StageForecast, 'rounds'>>();
  private rounds = new Map<string, number>();
  private keys = 0;

  constructor(
    private readonly real: Planner,
    readonly sizing: Sizing,
    /**
     * The first value of each name in a real run of this same plan. They spare reading the top of
     * every part again, and hold until the forecast goes on from a guess or branches.
     */
    private readonly known = new Map<string, unknown>(),
  ) {
    this.scratch = new Scratch(
      new OverlayStore(real.scratch.store),
      'forecast:',
      new Cache(CACHE_BYTES),
    );
  }

  get stages(): StageForecast[] {
    return [...this.byName.values()].map((stage) => ({
      ...stage,
      rounds: this.rounds.get(stage.name) ?? 1,
    }));
  }

  async map<Shared, Item, Result>(
    task: Task<Shared, Item, Result>,
    shared: Shared,
    items: readonly Item[],
  ): Promise<Result[]> {
    return this.estimate(task, shared, items) ?? (this.totalOf(task.name) as Result[]);
  }

  async reduce<Shared, Item, Result, Total>(
    task: Task<Shared, Item, Result>,
    shared: Shared,
    items: readonly Item[],
    reduce: (results: AsyncIterable<Result>) => Promise<Total>,
    adapt = (measured: Total): Total => measured,
  ): Promise<Total> {
    const results = this.estimate(task, shared, items);
    return results ? reduce(inTurn(results)) : adapt(this.totalOf(task.name) as Total);
  }

  async once<T>(
    name: string,
    compute: (key: string) => Promise<T>,
    expected?: (key: string) => T,
  ): Promise<T> {
    const key = this.nextKey();
    if (expected) this.known.clear();
    if (!this.known.has(name)) return (expected ?? compute)(key);
    const value = this.known.get(name) as T;
    this.known.delete(name);
    return value;
  }

  async each<Item, T>(
    items: readonly Item[],
    branch: (item: Item, planner: Planner, index: number) => Promise<T>,
  ): Promise<T[]> {
    const results: T[] = [];
    this.known.clear();
    const before = this.rounds;
    const longest = new Map(before);
    for (const [index, item] of items.entries()) {
      this.rounds = new Map(before);
      results.push(await branch(item, this, index));
      for (const [name, rounds] of this.rounds)
        longest.set(name, Math.max(rounds, longest.get(name) ?? 0));
    }
    this.rounds = longest;
    return results;
  }

  totalOf(task: string): unknown {
    const total = this.real.totalOf(task);
    if (total === undefined) throw new Error(`The task ${task} estimates no result`);
    return total;
  }

  /** A warning that rests on guessed results would mislead. */
  warn(): void {}

  taskSeconds(): number {
    return 0;
  }

  soFar(): ReturnType<Planner['soFar']> {
    return { warnings: [], stages: [] };
  }

  /** Counts a stage in. Undefined where its tasks estimate no results. */
  private estimate<Shared, Item, Result>(
    task: Task<Shared, Item, Result>,
    shared: Shared,
    items: readonly Item[],
  ): Result[] | undefined {
    const { name } = task;
    if (items.length > 0) this.rounds.set(name, (this.rounds.get(name) ?? 0) + 1);
    const recordBytes =
      JSON.stringify([shared, items]).length + ROUND_BYTES_PER_TASK * items.length;
    const results = items.map((item) => {
      const estimate = task.estimate?.(shared, item, { key: this.nextKey(), sizing: this.sizing });
      const stage = this.byName.get(name) ?? {
        name,
        tasks: 0,
        coreSeconds: 0,
        largestSeconds: 0,
        bytesMoved: 0,
        bytesStored: 0,
        largestBytes: 0,
        bytesBroadcast: 0,
        reads: 0,
        writes: 0,
        roundTrips: 0,
        largestRoundTrips: 0,
        handOuts: [],
      };
      stage.tasks++;
      stage.coreSeconds += estimate?.seconds ?? 0;
      stage.bytesMoved += estimate?.bytes ?? 0;
      stage.bytesStored += estimate?.stored ?? 0;
      stage.largestBytes = Math.max(stage.largestBytes, estimate?.bytes ?? 0);
      stage.largestSeconds = Math.max(stage.largestSeconds, estimate?.seconds ?? 0);
      const { reads = 1, writes = 1, ranges = 0 } = estimate ?? {};
      stage.bytesBroadcast = Math.max(stage.bytesBroadcast, recordBytes);
      const roundTrips = reads + writes + Math.ceil(ranges / RANGES_AT_ONCE);
      stage.reads += reads + ranges;
      stage.writes += writes;
      stage.roundTrips += roundTrips;
      stage.largestRoundTrips = Math.max(stage.largestRoundTrips, roundTrips);
      if (estimate?.handOuts) stage.handOuts.push(estimate.handOuts);
      this.byName.set(name, stage);
      return estimate?.result;
    });
    if (results.includes(undefined)) return undefined;
    if (results.length > 0) this.known.clear();
    return results as Result[];
  }

  private nextKey(): string {
    return String(this.keys++);
  }
}

async function* inTurn<T>(items: readonly T[]): AsyncIterable<T> {
  yield* items;
}
