import { JOB_KEY, type Job } from '../../commands/job.js';
import { writesTable } from '../../commands/registry.js';
import type { TableSummary } from '../../commands/summary.js';
import {
  type Failure,
  failureLine,
  failureOf,
  isInputFault,
  systemCode,
  textOf,
} from '../../errors.js';
import { say } from '../../messages.js';
import type { FileInput } from '../../stages/open/input.js';
import { publishedOutputs, requireLastClaim } from '../../stages/output/assemble.js';
import { SUCCESS, withdrawFolder } from '../../stages/output/folder.js';
import { announce, endingOf } from '../announce.js';
import { type CloudJob, type Status, TRIGGERED_KEY } from '../cloud-job.js';
import { ENDED_MESSAGE, SIDE_FILES } from '../deployment.js';
import { hasFolderChanged, watchFolder } from '../intake/folder-watch.js';
import type { Services } from '../services.js';

/** Writes what lies beside a job's output, and then its last status. */
export async function succeed(
  { store }: Services,
  job: CloudJob,
  execution: number,
  { output }: Job,
  summary: TableSummary,
): Promise<void> {
  if (output?.claim) {
    await requireLastClaim(store, output);
    const text = `${JSON.stringify({ ...summary, jobId: job.id }, null, 2)}\n`;
    await store.remove(output.location + SIDE_FILES.error);
    await store.put(output.location + SIDE_FILES.summary, Buffer.from(text));
  }
  await job.setStatus({ state: 'succeeded', execution, summary });
}

export async function fail(
  services: Services,
  job: CloudJob,
  execution: number,
  failure: Failure,
): Promise<void> {
  const { store } = services;
  const record = await job.scratch.getJson<Job>(JOB_KEY);
  const { output } = record;
  const overtaken = await requireLastClaim(store, output ?? {}).then(
    () => failure.code === 'SUPERSEDED',
    (error) => (systemCode(error) === 'SUPERSEDED' ? true : Promise.reject(error)),
  );
  // The upload that replaced a dropped file starts its own job, so this failure needs no error file.
  let replaced = failure.code === 'INPUT_CHANGED' && (await job.scratch.has(TRIGGERED_KEY));
  if (!overtaken && failure.code !== 'ABORTED' && (await hasFolderChanged(job, record))) {
    // A part that is deleted sends no event.
    await watchFolder(services, (record.input as FileInput).file.location);
    replaced = true;
  }
  const state =
    overtaken || replaced ? 'superseded' : failure.code === 'ABORTED' ? 'cancelled' : 'failed';
  if (!overtaken && output?.folder) await withdrawFolder(job.scratch, output.location);
  if (state !== 'superseded' && output?.claim)
    await store.put(output.location + SIDE_FILES.error, Buffer.from(failureLine(failure)));
  await job.setStatus({ state, execution, failure });
}

/** Whether the job's main output has appeared. Call it after `abandonUploads`. */
export async function hasPublished(job: CloudJob): Promise<boolean> {
  const record = await job.scratch.getJson<Job>(JOB_KEY);
  const output = writesTable(record.command) ? record.output : record.sideOutputs?.report;
  const last = output?.folder ? `${output.location}/${SUCCESS}` : output?.location;
  return (await publishedOutputs(job.scratch)).some((location) => location === last);
}

export async function announceEnd(
  services: Services,
  job: CloudJob,
  stateMachineArn: string,
): Promise<Status> {
  const [record, status] = await Promise.all([
    job.scratch.getJson<Job>(JOB_KEY),
    job.requireStatus(),
  ]);
  const ending = endingOf(job.id, record, status);
  await announce(services, job, status.execution, stateMachineArn, ending);
  const { jobId, outcome, code } = ending;
  const measures = {
    seconds: (Date.now() - status.createdAt) / 1000,
    bytes: (record.input as FileInput).file.size,
  };
  services.log[outcome === 'failed' ? 'error' : 'info'](ENDED_MESSAGE, {
    jobId,
    outcome,
    code,
    ...measures,
  });
  return status;
}

export function gaveUp(
  jobId: string,
  last: Failure | undefined,
  errorName = 'an unknown error',
): Failure {
  const cause =
    last?.message ?? `A function ended with ${errorName}; it may have run out of memory or time.`;
  return resumable(jobId, {
    code: 'CLOUD_FAILURE',
    message: `The job gave up after retries. ${cause}`,
  });
}

export function resumable(jobId: string, failure: Failure): Failure {
  if (isInputFault(failure.code)) return failure;
  return failureOf(
    failure.code,
    say`${textOf(failure)} To go on from its finished tasks: evenkeel resume ${jobId}`,
  );
}
