// What the command and the library do with a deployed stack. This module needs the AWS SDK, and is loaded only then.

import type { PreparedJob } from '../../api/files.js';
import type { TableSummary } from '../../commands/summary.js';
import { type ErrorCode, EvenkeelError, isInputFault } from '../../errors.js';
import type { JobControls } from '../../runtime/runner.js';
import { connect } from './connect.js';
import { cancel, canResume, findJob, follow, type JobReport, reportOn, resume } from './follow.js';
import { type JobListing, listJobs } from './list.js';
import { type RemoteControls, runForTrainingRemotely, runRemotely } from './remote.js';

export { connect, runForTrainingRemotely };

type Stack = string | true | undefined;

export async function runOnStack(
  stack: Stack,
  { request, run }: PreparedJob,
  controls: RemoteControls,
): Promise<TableSummary> {
  return runRemotely(await connect(stack), request, run, controls);
}

export async function jobsOf(stack: Stack, most: number): Promise<JobListing> {
  return listJobs(await connect(stack), most);
}

export async function cancelJob(
  stack: Stack,
  name: string,
  signal?: AbortSignal,
): Promise<JobReport> {
  const connection = await connect(stack);
  return cancel(connection, findJob(connection, name), signal);
}

export async function followJob(
  stack: Stack,
  name: string,
  controls: JobControls,
): Promise<TableSummary> {
  const connection = await connect(stack);
  return follow(connection, findJob(connection, name), controls);
}

export async function statusOf(stack: Stack, name: string): Promise<JobReport> {
  const connection = await connect(stack);
  return reportOn(connection, findJob(connection, name));
}

export async function resumeJob(
  stack: Stack,
  name: string,
  controls: JobControls,
): Promise<TableSummary> {
  const connection = await connect(stack);
  const job = findJob(connection, name);
  const report = await reportOn(connection, job);
  if (canResume(connection, report)) await resume(connection, job, report);
  else if (report.state !== 'succeeded') {
    const why =
      report.state === 'stopped' ||
      (report.state === 'failed' && !isInputFault(report.failure?.code as ErrorCode))
        ? 'its scratch objects are expiring.'
        : report.failure?.message;
    throw new EvenkeelError(
      'INVALID_OPTION',
      `Job ${job.id} cannot be resumed: ${why} Start a new job.`,
    );
  }
  return follow(connection, job, controls);
}
