import { OutOfTime } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import type { Store } from '../../store/store.js';
import type { CloudJob } from '../cloud-job.js';
import { CANCEL_LOOK_SECONDS, MAX_TASK_MINUTES } from '../deployment.js';
import { Throttled } from '../retryable.js';
import type { Services } from '../services.js';

/** A task that has waited longer for throttles may well end in time once they are over. */
const MAX_THROTTLED_MS = 60_000;

const ADVICE: Record<string, string> = {
  unpack: 'Unpack the file first, or split it into parts, which are unpacked side by side.',
  decode: 'Save the table as Parquet, or split it into parts.',
};

/** Ends a lane's task at its next read, once it has taken too long or its job has been cancelled. */
export class Interrupter {
  private task?: { name: string; startedAt: number; throttledMs: number };
  private lookedAt = Date.now();
  private cancelled = false;

  constructor(
    private readonly job: CloudJob,
    private readonly retries: Services['retries'],
  ) {}

  /** The same store, with a check before each read. */
  watch(store: Store): Store {
    const get: Store['get'] = async (...request) => {
      this.check();
      return store.get(...request);
    };
    return Object.assign(Object.create(store), { get });
  }

  start(name: string): void {
    this.task = { name, startedAt: Date.now(), throttledMs: this.retries.throttledMs };
  }

  check(): void {
    if (this.cancelled) throw new OutOfTime();
    if (Date.now() > this.lookedAt + 1000 * CANCEL_LOOK_SECONDS) {
      this.lookedAt = Date.now();
      this.job.isCancelled().then(
        (found) => {
          this.cancelled ||= found;
        },
        () => undefined, // The next look, or Advance, will see it.
      );
    }
    if (!this.task || Date.now() < this.task.startedAt + 60_000 * MAX_TASK_MINUTES) return;
    const { name, throttledMs } = this.task;
    if (this.retries.throttledMs > throttledMs + MAX_THROTTLED_MS) throw new Throttled();
    throw new EvenkeelError(
      'LIMIT_EXCEEDED',
      `One task of the stage ${name} needs more than ${MAX_TASK_MINUTES} minutes, the limit on AWS. ${ADVICE[name] ?? 'Put rus first in a chain, or run the job on one machine.'}`,
    );
  }
}
