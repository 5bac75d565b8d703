import type { StageForecast } from '../engine/forecast-planner.js';
import type { Sizing } from '../engine/task.js';
import { sum } from '../math/statistics.js';

// Rough figures, for the machine that docs/performance.md names.
const START = { seconds: 0.4, bytes: 70e6, bytesPerWorker: 45e6 };
const TASK_SECONDS = 0.003;
/** Planning it, and compiling its code. */
const ROUND_SECONDS = 0.05;
/** A task holds its input, what it makes of that, and garbage. */
const HELD_PER_BYTE_MOVED = 3;

export interface LocalEstimate {
  seconds: number;
  memoryBytes: number;
  scratchBytes: number;
  workers: number;
}

export function estimateLocally(
  stages: readonly StageForecast[],
  { parallelism: workers, taskBytes }: Sizing,
): LocalEstimate {
  const held = stages.map(
    ({ tasks, largestBytes }) =>
      Math.min(tasks, workers) * Math.min(2 * taskBytes, HELD_PER_BYTE_MOVED * largestBytes),
  );
  return {
    seconds:
      START.seconds +
      sum(
        stages.map(
          ({ tasks, rounds, coreSeconds }) =>
            rounds * ROUND_SECONDS +
            Math.ceil(tasks / workers) * (coreSeconds / tasks + TASK_SECONDS),
        ),
      ),
    memoryBytes: Math.round(START.bytes + workers * START.bytesPerWorker + Math.max(...held)),
    scratchBytes: Math.round(sum(stages.map(({ bytesStored }) => bytesStored))),
    workers,
  };
}
