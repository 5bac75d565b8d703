import type { Planner } from '../engine/planner.js';
import { evaluate } from './evaluate/plan.js';
import { dryRun } from './forecast.js';
import { inspect } from './inspect.js';
import type { Job } from './job.js';
import { predict } from './predict.js';
import { resample } from './resample/plan.js';
import type { Outcome } from './summary.js';

/** The order of each command's stages. Only `advance` runs these. */
export const PLANS: Record<Job['command'], (planner: Planner, job: Job) => Promise<Outcome>> = {
  inspect,
  'dry-run': dryRun,
  resample,
  predict,
  evaluate,
};
