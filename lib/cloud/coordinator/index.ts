import { readJob } from '../../commands/job.js';
import type { Round } from '../../engine/stage-files.js';
import { type Failure, isInputFault, isTransient, toFailure } from '../../errors.js';
import { sequence } from '../../math/sequences.js';
import { advance } from '../../runtime/advance.js';
import type { FileInput } from '../../stages/open/input.js';
import {
  abandonUploads,
  publishedOutputs,
  requireLastClaim,
} from '../../stages/output/assemble.js';
import { inputChanged } from '../../store/faults.js';
import { CHANGES_KEY, CloudJob } from '../cloud-job.js';
import { INLINE_LANES, idOf } from '../deployment.js';
import { requireWithinBudget } from '../estimate/cost.js';
import type { AdvanceEvent, JobState } from '../events.js';
import { hasFolderChanged } from '../intake/folder-watch.js';
import { type Settling, settle } from '../intake/settle.js';
import { isThrottled, retryableError } from '../retryable.js';
import type { Services } from '../services.js';
import { announceEnd, fail, gaveUp, hasPublished, resumable, succeed } from './ending.js';
import { hasRoomForRound } from './history.js';
import { IDLE, stallOf } from './stall.js';

/** The state machine's whole state for a job. `next` is a kind of stage, a wait, or how the execution ends. */
export interface State {
  jobId: string;
  execution: number;
  next: string;
  round?: string;
  lanes?: number[];
  seconds?: number;
  idleRounds?: number;
}

type JobEvent = { stateMachineArn: string; state: JobState };

/** The Advance and ReportFailure states. It may be retried at any point. */
export function coordinate(
  given: Services,
  { stateMachineArn, state }: AdvanceEvent,
): Promise<State | Settling> {
  // The state machine depends on this function, whose environment therefore cannot name it.
  const services = { ...given, env: { ...given.env, EVENKEEL_STATE_MACHINE: stateMachineArn } };
  if ('jobId' in state) return advanceJob(services, { stateMachineArn, state });
  return settle(services, state).catch((thrown) => {
    throw retryableError(services, state.folderId, thrown);
  });
}

async function advanceJob(services: Services, event: JobEvent): Promise<State> {
  const { jobId, execution } = event.state;
  const job = new CloudJob(services, jobId);
  try {
    const status = await job.requireStatus();
    if (status.execution > execution) return await handOver(job, event, status.execution);
    const next = status.state === 'running' ? await proceedOrEnd(services, job, event) : undefined;
    return (
      next ?? {
        jobId,
        execution,
        next: (await announceEnd(services, job, event.stateMachineArn)).state,
      }
    );
  } catch (thrown) {
    throw retryableError(services, jobId, thrown);
  }
}

/** Undefined once the job has its last status. */
async function proceedOrEnd(
  services: Services,
  job: CloudJob,
  event: JobEvent,
): Promise<State | undefined> {
  const { execution, round = `${execution}-0-0` } = event.state;
  const proceeding = (): Promise<State | undefined> =>
    proceed(services, job, event, Number(round.split('-')[1]) + 1);
  let failure = await reasonToEnd(job, round, event.state.error);
  if (!failure) {
    try {
      return await proceeding();
    } catch (thrown) {
      if (isThrottled(thrown)) throw thrown;
      failure = toFailure(thrown);
      if (isTransient(failure.code)) {
        await job.recordFailure(round, failure);
        throw thrown;
      }
      failure = resumable(job.id, failure);
    }
  }
  await abandonUploads(job.scratch);
  // A job whose output is already published must not be reported as failed.
  if (!isInputFault(failure.code) && (await hasPublished(job))) return proceeding();
  await fail(services, job, execution, failure);
  return undefined;
}

async function reasonToEnd(
  job: CloudJob,
  round: string,
  caught: JobState['error'],
): Promise<Failure | undefined> {
  const [recorded, cancelled] = await Promise.all([job.failureIn(round), job.isCancelled()]);
  // Once the first output is being published, it is too late to cancel.
  if (cancelled && (await publishedOutputs(job.scratch)).length === 0)
    return { code: 'ABORTED', message: 'The job was cancelled.' };
  if (recorded && !isTransient(recorded.code)) return resumable(job.id, recorded);
  return caught && gaveUp(job.id, recorded, caught.Error);
}

async function proceed(
  services: Services,
  job: CloudJob,
  event: JobEvent,
  number: number,
): Promise<State | undefined> {
  const { jobId, execution } = event.state;
  const record = await readJob(job.scratch);
  await requireLastClaim(services.store, record.output ?? {});
  // Before each round, and so before publishing. Once that has begun, it is too late. An incremental job reads only some of the parts.
  if (
    !record.settings.incremental &&
    (await hasFolderChanged(job, record)) &&
    (await publishedOutputs(job.scratch)).length === 0
  )
    throw inputChanged((record.input as FileInput).file.location);
  const next = await advance(job.scratch);
  if ('outcome' in next) {
    const { summary, changes, training } = next.outcome;
    if (changes) await job.scratch.putJson(CHANGES_KEY, { changes, training });
    await succeed(services, job, execution, record, summary);
    return undefined;
  }
  if (record.maxCost !== undefined)
    requireWithinBudget(await next.forecast(), services.deployment, record.maxCost);
  const { name, kind, tasks } = next.round;
  const digest = idOf(next.round);
  const stall = await stallOf(job, event.state, { digest, stage: name });
  // They count only while the tasks stay the same.
  const idleRounds = event.state.round?.endsWith(digest) ? event.state.idleRounds : undefined;
  if (stall === 'idle') {
    const { round } = event.state;
    return {
      jobId,
      execution,
      next: 'wait',
      seconds: IDLE.seconds,
      round,
      idleRounds: (idleRounds ?? 0) + 1,
    };
  }
  if (stall) {
    await abandonUploads(job.scratch);
    await fail(services, job, execution, stall);
    return undefined;
  }
  if (
    !(await hasRoomForRound(services, job.executionArn(event.stateMachineArn, execution), number))
  ) {
    await job.setStatus({ state: 'running', execution: execution + 1 });
    return handOver(job, event, execution + 1);
  }
  const lanes = lanesFor(services, next.round);
  // Named by its content, so that a retried Advance cannot change a round that is cached.
  const round = `${execution}-${number}-${digest}`;
  await job.putRound(round, { ...next.round, lanes });
  await job.setStatus({ state: 'running', execution, round });
  services.log.info('A round is ready', { jobId, stage: name, round, tasks: tasks.length, lanes });
  return { jobId, execution, next: kind, round, lanes: sequence(lanes), idleRounds };
}

async function handOver(
  job: CloudJob,
  { state: { jobId, execution }, stateMachineArn }: JobEvent,
  successor: number,
): Promise<State> {
  await job.start(stateMachineArn, successor);
  return { jobId, execution, next: 'continued' };
}

function lanesFor({ deployment: { concurrency } }: Services, { kind, tasks }: Round): number {
  // Drivers must leave room for the evaluators that they wait on.
  return Math.min(
    tasks.length,
    kind === 'evolve' ? Math.ceil(concurrency / 4) : Math.max(INLINE_LANES, concurrency),
  );
}
