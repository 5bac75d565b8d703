import type { StageForecast } from '../engine/forecast-planner.js';
import { sum } from '../math/statistics.js';
import type { Deployment } from './deployment.js';

// List prices in US dollars for us-east-1 and arm64, without free tiers or storage.
const GB_SECOND = 0.0000133334;
const INVOCATION = 0.2e-6;
const TRANSITION = 0.025e-3;
const PUT = 0.005e-3;
const GET = 0.0004e-3;

/** A function's 625 Mbit/s. */
const NETWORK_BYTES_PER_SECOND = 78e6;
/** Assumed: each task makes a few small requests in turn, and each round passes through Advance. */
const TASK_SECONDS = 0.15;
const ROUND_SECONDS = 2;
/** Assumed: 30 ms for a small read, with 16 at once. */
const READ_SECONDS = 0.002;
const REQUESTS_PER_TASK = { put: 3, get: 8 };

export interface CostEstimate {
  dollars: number;
  seconds: number;
  concurrency: number;
}

/** A projection from work measured on another machine. Nothing here was measured on AWS. */
export function estimateCost(
  stages: readonly StageForecast[],
  { concurrency, memoryMb }: Pick<Deployment, 'concurrency' | 'memoryMb'>,
): CostEstimate {
  const each = stages.map(({ tasks, coreSeconds, bytesMoved, reads }) => {
    const busy =
      coreSeconds +
      bytesMoved / NETWORK_BYTES_PER_SECOND +
      tasks * TASK_SECONDS +
      reads * READ_SECONDS;
    const lanes = Math.max(Math.min(tasks, Math.max(40, concurrency)), busy / 240);
    return {
      seconds: busy / Math.min(tasks, concurrency) + ROUND_SECONDS,
      dollars:
        ((busy + ROUND_SECONDS) * GB_SECOND * memoryMb) / 1024 +
        (lanes + 3) * (INVOCATION + TRANSITION) +
        tasks * (REQUESTS_PER_TASK.put * PUT + REQUESTS_PER_TASK.get * GET) +
        reads * GET,
    };
  });
  return {
    dollars: sum(each.map(({ dollars }) => dollars)),
    seconds: sum(each.map(({ seconds }) => seconds)),
    concurrency,
  };
}
