import { setTimeout } from 'node:timers/promises';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import pMap from 'p-map';
import type { TaskRef } from '../engine/stage-files.js';
import type { Subtasks, Task } from '../engine/task.js';
import { EvenkeelError, type Failure, isInputFault, toFailure } from '../errors.js';
import { runSubtask } from '../runtime/run-task.js';
import { CloudJob } from './cloud-job.js';
import { EVALUATOR_SECONDS } from './deployment.js';
import type { EvaluatorEvent } from './events.js';
import { retryableError } from './retryable.js';
import type { Services } from './services.js';

const ATTEMPTS = 4;

export type EvaluatorResult = { value: unknown } | { failure: Failure };

export function createLambdaClient(concurrency: number): LambdaClient {
  const agent = { keepAlive: true, maxSockets: Math.max(50, concurrency) };
  return new LambdaClient({
    // Throttles are retried here, with jitter.
    maxAttempts: 10,
    // A call is silent until its function ends, so the wait must outlast the function.
    requestHandler: {
      connectionTimeout: 10_000,
      socketTimeout: 1000 * (EVALUATOR_SECONDS + 30),
      httpAgent: agent,
      httpsAgent: agent,
    },
  });
}

/** A driver's subtasks on AWS: parallel invocations of the evaluator function. */
export class Evaluators implements Subtasks {
  constructor(
    private readonly lambda: Pick<LambdaClient, 'send'>,
    private readonly functionName: string,
    private readonly call: { jobId: string; ref: TaskRef },
    readonly count: number,
  ) {}

  map<Item, Result>(task: Task<never, Item, Result>, items: readonly Item[]): Promise<Result[]> {
    return pMap(
      items,
      (item) => this.invoke({ ...this.call, task: task.name, item }) as Promise<Result>,
      { concurrency: this.count },
    );
  }

  private async invoke(event: EvaluatorEvent): Promise<unknown> {
    for (let attempt = 1; ; attempt++) {
      const { FunctionError, Payload } = await this.lambda.send(
        new InvokeCommand({ FunctionName: this.functionName, Payload: JSON.stringify(event) }),
      );
      // A function that throws, times out or runs out of memory still answers 200.
      if (!FunctionError) {
        const result: EvaluatorResult = JSON.parse(new TextDecoder().decode(Payload));
        if ('failure' in result)
          throw new EvenkeelError(result.failure.code, result.failure.message);
        return result.value;
      }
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
    if (isInputFault(failure.code)) return { failure };
    throw retryableError(services, jobId, error);
  }
}
