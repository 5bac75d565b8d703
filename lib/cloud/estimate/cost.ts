import type { StageForecast } from '../../engine/forecast-planner.js';
import { EvenkeelError } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import { say } from '../../messages.js';
import { CANCEL_LOOK_SECONDS } from '../deployment.js';
import { JOB_SECONDS, type Stack, stageTime } from './stage-time.js';

// List prices in US dollars for us-east-1 and arm64, without free tiers or storage.
const GB_SECOND = 0.0000133334;
const INVOCATION = 0.2e-6;
const TRANSITION = 0.025e-3;
/** A listing costs as much as a write. */
const PUT = 0.005e-3;
const GET = 0.0004e-3;
/** S3 sends EventBridge one for each new object in the bucket. */
const EVENT = 1e-6;

/** Our own records, beside what the tasks read and write. */
const REQUESTS = {
  task: { puts: 1, lists: 1, gets: 2 },
  round: { puts: 4, lists: 8, gets: 12 },
  /** Each function that works on a round reads it, and its stage. */
  worker: { puts: 0, lists: 0, gets: 2 },
  look: { puts: 0, lists: 1, gets: 1 },
  job: { puts: 16, lists: 18, gets: 34 },
};

export interface CostEstimate {
  dollars: number;
  seconds: number;
  concurrency: number;
  /** To S3. */
  requests: number;
  invocations: number;
  /** Between the functions and S3. */
  bytes: number;
}

/** A projection from work measured on another machine. Nothing here was measured on AWS. */
export function estimateCost(stages: readonly StageForecast[], stack: Stack): CostEstimate {
  const each = [
    ...stages.map((stage) => stageCost(stage, stack)),
    { ...requestCost(REQUESTS.job), seconds: JOB_SECONDS, invocations: 2, bytes: 0 },
  ];
  const total = (field: keyof (typeof each)[number]): number =>
    sum(each.map((stageCost) => stageCost[field]));
  return {
    dollars: total('dollars'),
    seconds: total('seconds'),
    concurrency: stack.concurrency,
    requests: Math.round(total('requests')),
    invocations: Math.round(total('invocations')),
    bytes: Math.round(total('bytes')),
  };
}

function requestCost({ puts, lists, gets }: typeof REQUESTS.job): {
  requests: number;
  dollars: number;
} {
  return {
    requests: puts + lists + gets,
    dollars: puts * (PUT + EVENT) + lists * PUT + gets * GET,
  };
}

function stageCost(stage: StageForecast, stack: Stack): Omit<CostEstimate, 'concurrency'> {
  const { seconds, billedSeconds, busySeconds, rounds, lanes, workers, evaluatorCalls } = stageTime(
    stage,
    stack,
  );
  const steps = rounds * (lanes + 1);
  const invocations = steps + evaluatorCalls;
  const looks = lanes * Math.floor(busySeconds / lanes / CANCEL_LOOK_SECONDS);
  const count = (kind: keyof typeof REQUESTS.job): number =>
    stage.tasks * REQUESTS.task[kind] +
    rounds * (REQUESTS.round[kind] + workers * REQUESTS.worker[kind]) +
    looks * REQUESTS.look[kind];
  const { requests, dollars } = requestCost({
    puts: count('puts') + stage.writes,
    lists: count('lists'),
    gets: count('gets') + stage.reads,
  });
  return {
    seconds,
    dollars:
      dollars +
      (billedSeconds * GB_SECOND * stack.memoryMb) / 1024 +
      invocations * INVOCATION +
      (steps + 2 * rounds) * TRANSITION,
    requests,
    invocations,
    bytes: stage.bytesMoved + rounds * workers * stage.bytesBroadcast,
  };
}

/** Throws if the stages that are known so far would cost more than the job's limit. */
export function requireWithinBudget(
  stages: readonly StageForecast[],
  stack: Stack,
  maxCost: number,
): void {
  const { dollars } = estimateCost(stages, stack);
  if (dollars <= maxCost) return;
  const [costliest] = stages.toSorted(
    (a, b) => stageCost(b, stack).dollars - stageCost(a, stack).dollars,
  );
  throw new EvenkeelError(
    'OVER_BUDGET',
    say`The job is estimated to cost at least $${Number(dollars.toPrecision(3))}, which is over its limit of $${maxCost}, so it has stopped. Its costliest stage is ${costliest.name}. Raise {maxCost}, or maxCost for a dropped file, or choose a cheaper method.`,
  );
}
