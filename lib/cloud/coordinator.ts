import { JOB_KEY, type Job, readJob } from '../commands/job.js';
import type { TableSummary } from '../commands/summary.js';
import type { Round } from '../engine/stage-files.js';
import {
  EvenkeelError,
  type Failure,
  failureLine,
  isInputFault,
  systemCode,
  toFailure,
} from '../errors.js';
import { sequence } from '../math/sequences.js';
import { advance } from '../runtime/advance.js';
import { abandonUploads, requireLastClaim } from '../stages/assemble.js';
import { CloudJob, TRIGGERED_KEY } from './cloud-job.js';
import { idOf, SIDE_FILES } from './deployment.js';
import type { AdvanceEvent } from './events.js';
import { retryableError } from './retryable.js';
import type { Services } from './services.js';

/** An inline Map runs 40 at most. More lanes than are run at once even out their lengths. */
const INLINE_LANES = 40;
/** A round adds some 300 events to a history that holds 25,000. The rest is room for retries. */
const ROUNDS_PER_EXECUTION = 30;

/** The state machine's whole state. `next` is a kind of stage, or how the execution ends. */
export interface State {
  jobId: string;
  execution: number;
  next: string;
  round?: string;
  lanes?: number[];
}

/** The Advance and ReportFailure states. */
export async function coordinate(services: Services, event: AdvanceEvent): Promise<State> {
  const { jobId, execution, round = `${execution}-0-0`, error } = event.state;
  const job = new CloudJob(services, jobId);
  try {
    const recorded = await job.failureIn(round);
    if (error) return await fail(services, job, execution, gaveUp(jobId, recorded, error.Error));
    if (recorded && isInputFault(recorded.code))
      return await fail(services, job, execution, recorded);
    return await proceed(services, job, event, Number(round.split('-')[1]) + 1).catch(
      async (thrown) => {
        const failure = toFailure(thrown);
        if (isInputFault(failure.code)) return fail(services, job, execution, failure);
        await job.recordFailure(round, failure);
        throw thrown;
      },
    );
  } catch (thrown) {
    throw retryableError(services, jobId, thrown);
  }
}

async function proceed(
  services: Services,
  job: CloudJob,
  event: AdvanceEvent,
  number: number,
): Promise<State> {
  const { jobId, execution } = event.state;
  const record = await readJob(job.scratch);
  await requireLastClaim(services.store, record.output ?? {});
  const next = await advance(job.scratch);
  if ('outcome' in next) return succeed(services, job, execution, record, next.outcome.summary);

  if (number > ROUNDS_PER_EXECUTION) {
    await job.start(event.stateMachineArn, execution + 1);
    await job.setStatus({ state: 'running', execution: execution + 1 });
    return { jobId, execution, next: 'continued' };
  }
  const { name, kind, tasks } = next.round;
  const lanes = lanesFor(services, next.round);
  // Named by its content, so that a retried Advance cannot change a round that is cached.
  const round = `${execution}-${number}-${idOf(next.round)}`;
  await job.putRound(round, { ...next.round, lanes });
  await job.setStatus({ state: 'running', execution, round });
  services.log.info('A round is ready', { jobId, stage: name, round, tasks: tasks.length, lanes });
  return { jobId, execution, next: kind, round, lanes: sequence(lanes) };
}

function lanesFor({ deployment: { concurrency } }: Services, { kind, tasks }: Round): number {
  // Drivers must leave room for the evaluators that they wait on.
  return Math.min(
    tasks.length,
    kind === 'evolve' ? Math.ceil(concurrency / 4) : Math.max(INLINE_LANES, concurrency),
  );
}

async function succeed(
  services: Services,
  job: CloudJob,
  execution: number,
  { output }: Job,
  summary: TableSummary,
): Promise<State> {
  const { store, log } = services;
  if (output?.claim) {
    await requireLastClaim(store, output);
    const text = `${JSON.stringify({ ...summary, jobId: job.id }, null, 2)}\n`;
    await store.remove(output.location + SIDE_FILES.error);
    await store.put(output.location + SIDE_FILES.summary, Buffer.from(text));
  }
  await job.setStatus({ state: 'succeeded', execution, summary });
  log.info('The job has succeeded', { jobId: job.id });
  return { jobId: job.id, execution, next: 'succeeded' };
}

async function fail(
  services: Services,
  job: CloudJob,
  execution: number,
  failure: Failure,
): Promise<State> {
  const { store, log } = services;
  const { output } = await job.scratch.getJson<Job>(JOB_KEY);
  await abandonUploads(job.scratch);
  const overtaken = await requireLastClaim(store, output ?? {}).then(
    () => false,
    (error) => (systemCode(error) === 'SUPERSEDED' ? true : Promise.reject(error)),
  );
  // The upload that replaced a dropped file starts its own job, so this failure needs no error file.
  const replaced = failure.code === 'INPUT_CHANGED' && (await job.scratch.has(TRIGGERED_KEY));
  const state = overtaken || replaced ? 'superseded' : 'failed';
  if (state === 'failed' && output?.claim)
    await store.put(output.location + SIDE_FILES.error, Buffer.from(failureLine(failure)));
  await job.setStatus({ state, execution, failure });
  log[state === 'failed' ? 'error' : 'info']('The job has ended early', {
    jobId: job.id,
    state,
    code: failure.code,
  });
  return { jobId: job.id, execution, next: state };
}

function gaveUp(jobId: string, last: Failure | undefined, errorName = 'an unknown error'): Failure {
  const cause =
    last?.message ?? `A function ended with ${errorName}; it may have run out of memory or time.`;
  return toFailure(
    new EvenkeelError(
      'CLOUD_FAILURE',
      `The job gave up after retries. ${cause} To go on from its finished tasks: evenkeel resume ${jobId}`,
    ),
  );
}
