import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { Tinypool } from 'tinypool';

/** Idle threads hold their last job's memory, so they are not kept for long. */
const WARM_MILLISECONDS = 30_000;

/** Where a job gets its threads, and what becomes of them afterwards. */
export interface Threads {
  /** They start at once where the job is `large`, and otherwise as they are needed. */
  take(count: number, large: boolean): Tinypool;
  giveBack(pool: Tinypool): Promise<void>;
}

export const FRESH_THREADS: Threads = {
  take: (count, large) =>
    new Tinypool({
      filename: pathToFileURL(createRequire(import.meta.url).resolve('#worker')).href,
      minThreads: large ? count : 1,
      maxThreads: count,
      // A thread that has gone takes its cache and its compiled code with it.
      idleTimeout: 600_000,
      // The host program's flags, such as a loader or --eval, are not meant for these threads.
      execArgv: [],
    }),
  giveBack: (pool) => pool.destroy(),
};

/** Keeps one job's threads for the next, which saves starting them and compiling their code. */
export class WarmThreads implements Threads {
  private idle?: Tinypool;
  private timer?: NodeJS.Timeout;

  take(count: number, large: boolean): Tinypool {
    if (this.idle?.options.maxThreads !== count) void this.close();
    const pool = this.idle ?? FRESH_THREADS.take(count, large);
    clearTimeout(this.timer);
    this.idle = undefined;
    return pool;
  }

  async giveBack(pool: Tinypool): Promise<void> {
    this.idle = pool;
    this.timer = setTimeout(() => this.close(), WARM_MILLISECONDS);
  }

  async close(): Promise<void> {
    const { idle } = this;
    clearTimeout(this.timer);
    this.idle = undefined;
    await idle?.destroy();
  }
}
