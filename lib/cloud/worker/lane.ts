import type { LambdaClient } from '@aws-sdk/client-lambda';
import { stageKeys } from '../../engine/stage-files.js';
import { OutOfTime, type TaskProgress } from '../../engine/task.js';
import { isTransient, toFailure } from '../../errors.js';
import { PLAN_ID } from '../../runtime/generated/plan-id.js';
import { runTask } from '../../runtime/run-task.js';
import { CloudJob } from '../cloud-job.js';
import type { LaneEvent } from '../events.js';
import { isThrottled, retryableError } from '../retryable.js';
import type { Services } from '../services.js';
import { Evaluators } from './evaluators.js';
import { Interrupter } from './interrupter.js';

const REPORT_MS = 2000;

export interface LaneResult {
  finished: number;
  /** A task has saved its state, and will go on from there. */
  checkpointed?: true;
}

/**
 * Runs a lane's share of a round, for as long as its time allows. Advance reissues the rest.
 * With a Lambda client the lane is a driver, whose tasks may call on the evaluator function.
 */
export async function runLane(
  services: Services,
  { jobId, round, lane }: LaneEvent,
  lambda?: Pick<LambdaClient, 'send'>,
): Promise<LaneResult> {
  const job = new CloudJob(services, jobId);
  const interrupter = new Interrupter(job, services.retries);
  const watched = new CloudJob({ ...services, store: interrupter.watch(services.store) }, jobId);
  const deadline = Date.now() + 1000 * services.laneSeconds;
  let finished = 0;
  let checkpointed: true | undefined;
  let reportedAt = 0;
  let reporting: Promise<unknown> = Promise.resolve();
  const report = (progress: TaskProgress): void => {
    interrupter.check();
    if (lane > 0 || Date.now() < reportedAt + REPORT_MS) return;
    reportedAt = Date.now();
    reporting = job.reportProgress(round, progress).catch(() => undefined); // Only for the progress display.
  };

  try {
    const { name, tasks, lanes, plan } = await job.round(round);
    // The stack is being upgraded. Advance will plan the job again with this code.
    if (plan !== PLAN_ID) return { finished };
    const evaluatorCount = Math.max(1, Math.floor(services.deployment.concurrency / lanes) - 1);
    for (
      let at = lane;
      at < tasks.length && (finished === 0 || Date.now() < deadline);
      at += lanes
    ) {
      const ref = tasks[at];
      // A lane that is retried skips what it did before.
      if (await job.scratch.has(stageKeys.result(ref))) continue;
      const subtasks =
        lambda &&
        new Evaluators(
          lambda,
          services.env.EVENKEEL_EVALUATOR as string,
          watched,
          ref,
          evaluatorCount,
        );
      interrupter.start(name);
      await runTask(watched.scratch, ref, { subtasks, deadline, report });
      finished++;
    }
    services.log.info('A lane has ended', { jobId, stage: name, round, lane, finished });
  } catch (error) {
    if (error instanceof OutOfTime) checkpointed = true;
    else await recordOrThrow(services, job, round, error);
  }
  await reporting;
  return { finished, checkpointed };
}

async function recordOrThrow(
  services: Services,
  job: CloudJob,
  round: string,
  error: unknown,
): Promise<void> {
  if (isThrottled(error)) throw retryableError(services, job.id, error);
  const failure = toFailure(error);
  const recorded = job.recordFailure(round, failure);
  if (!isTransient(failure.code)) return recorded;
  await recorded.catch(() => undefined); // The store may be the very thing that is failing.
  throw retryableError(services, job.id, error);
}
