// A round in which no task finished comes back unchanged. Its lanes' results say whether that can go on.

import type { Failure } from '../../errors.js';
import type { CloudJob } from '../cloud-job.js';
import type { JobState } from '../events.js';
import type { LaneResult } from '../worker/lane.js';
import { gaveUp, resumable } from './ending.js';

/** While a stack is being upgraded, its lanes may do nothing for some minutes. */
export const IDLE = { seconds: 60, maxRounds: 10 };

/** Why the job must end, or `idle` if it is worth a wait. Undefined unless the same tasks have just been tried in vain. */
export async function stallOf(
  job: CloudJob,
  { round, lanes, idleRounds = 0 }: JobState,
  next: { digest: string; stage: string },
): Promise<Failure | 'idle' | undefined> {
  // Lanes are still numbers where the Map has given no results.
  if (!round?.endsWith(`-${next.digest}`) || !lanes || typeof lanes[0] === 'number')
    return undefined;
  const results = lanes as (Partial<LaneResult & { throttled: true }> | null)[];
  if (results.some((lane) => lane?.throttled || lane?.checkpointed)) return undefined;
  // A Map that tolerates failures, as LocalStack's distributed one does, has no result for such a lane.
  if (!results.some((lane) => lane?.finished === 0))
    return gaveUp(job.id, await job.failureIn(round));
  if (idleRounds < IDLE.maxRounds) return 'idle';
  return resumable(job.id, {
    code: 'CLOUD_FAILURE',
    message: `The stage ${next.stage} has finished no task in ${IDLE.maxRounds} minutes, though its functions ran. They may be of different versions: deploy the stack again.`,
  });
}
