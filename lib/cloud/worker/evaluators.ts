import { setImmediate, setTimeout } from 'node:timers/promises';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import pMap from 'p-map';
import type { TaskRef } from '../../engine/stage-files.js';
import type { Subtasks, Task } from '../../engine/task.js';
import { EvenkeelError, errorOf, type Failure, isTransient, toFailure } from '../../errors.js';
import { runSubtask } from '../../runtime/run-task.js';
import { CloudJob } from '../cloud-job.js';
import { EVALUATOR_SECONDS, INVOKING_PAYS_SECONDS, S3_THROTTLED } from '../deployment.js';
import type { EvaluatorEvent } from '../events.js';
import { retryableError, Throttled } from '../retryable.js';
import type { Services } from '../services.js';

const ATTEMPTS = 4;
const THROTTLED_MS = 3000;

export type EvaluatorResult = { value: unknown } | { failure: Failure };

export function createLambdaClient(concurrency: number): LambdaClient {
  const agent = { keepAlive: true, maxSockets: Math.max(50, concurrency) };
  return new LambdaClient({
    // The SDK's retries share one budget for each client, which steady throttling would use up.
    maxAttempts: 1,
    // A call is silent until its function ends, so the wait must outlast the function.
    requestHandler: {
      connectionTimeout: 10_000,
      socketTimeout: 1000 * (EVALUATOR_SECONDS + 30),
      httpAgent: agent,
      httpsAgent: agent,
    },
  });
}

/** A driver's subtasks on AWS: parallel invocations of the evaluator function, where that is faster and functions are available. */
export class Evaluators implements Subtasks {
  private throttledAt = -Infinity;
  /** The driver has memory for one subtask at a time. */
  private ownWork: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly lambda: Pick<LambdaClient, 'send'>,
    private readonly functionName: string,
    private readonly job: CloudJob,
    private readonly ref: TaskRef,
    readonly count: number,
  ) {}

  map<Item, Result>(
    task: Task<never, Item, Result>,
    items: readonly Item[],
    seconds = Infinity,
  ): Promise<Result[]> {
    const run = async (item: Item): Promise<unknown> => {
      const call = { jobId: this.job.id, ref: this.ref, task: task.name, item };
      if (seconds < INVOKING_PAYS_SECONDS || Date.now() < this.throttledAt + THROTTLED_MS)
        return this.runHere(call);
      return this.invoke(call).catch((error) => {
        if (error.name !== 'TooManyRequestsException') throw error;
        // Other drivers may hold every function that the account has, so waiting might never end.
        this.throttledAt = Date.now();
        return this.runHere(call);
      });
    };
    return pMap(items, run, { concurrency: this.count }) as Promise<Result[]>;
  }

  private runHere({ ref, task, item }: EvaluatorEvent): Promise<unknown> {
    this.ownWork = this.ownWork
      .then(() => setImmediate())
      .then(() => runSubtask(this.job.scratch, ref, task, item));
    return this.ownWork;
  }

  private async invoke(event: EvaluatorEvent): Promise<unknown> {
    for (let attempt = 1; ; attempt++) {
      const command = new InvokeCommand({
        FunctionName: this.functionName,
        Payload: JSON.stringify(event),
      });
      const { FunctionError, Payload } = await this.lambda.send(command).catch((error) => {
        if (error.name === 'TooManyRequestsException' || attempt === ATTEMPTS) throw error;
        return { FunctionError: error.name as string, Payload: undefined };
      });
      // A function that throws, times out or runs out of memory still answers 200.
      if (!FunctionError) {
        const result: EvaluatorResult = JSON.parse(new TextDecoder().decode(Payload));
        if ('failure' in result) throw errorOf(result.failure);
        return result.value;
      }
      if (Payload && Buffer.from(Payload).includes(`"${S3_THROTTLED}"`)) throw new Throttled();
      if (attempt === ATTEMPTS)
        throw new EvenkeelError(
          'CLOUD_FAILURE',
          `The evaluator function failed ${ATTEMPTS} times. Its log has the cause.`,
        );
      await setTimeout(Math.random() * 100 * 2 ** attempt);
    }
  }
}

/** The evaluator function. */
export async function runEvaluator(
  services: Services,
  { jobId, ref, task, item }: EvaluatorEvent,
): Promise<EvaluatorResult> {
  try {
    return { value: await runSubtask(new CloudJob(services, jobId).scratch, ref, task, item) };
  } catch (error) {
    const failure = toFailure(error);
    if (!isTransient(failure.code)) return { failure };
    throw retryableError(services, jobId, error);
  }
}
