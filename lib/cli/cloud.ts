// The commands that need the AWS SDK. This module is loaded only when one of them runs.

import type { PreparedJob } from '../api/files.js';
import { connect } from '../cloud/connect.js';
import { runRemotely } from '../cloud/remote.js';
import { canResume, findJob, follow, type JobReport, reportOn, resume } from '../cloud/watch.js';
import type { TableSummary } from '../commands/summary.js';
import { EvenkeelError } from '../errors.js';
import type { JobControls } from '../runtime/runner.js';

export { connect };

type Stack = string | true | undefined;

export async function runOnStack(
  stack: Stack,
  { request, run }: PreparedJob,
  controls: JobControls,
  quiet = false,
): Promise<TableSummary> {
  if (run.workers !== undefined || run.workDir !== undefined) {
    throw new EvenkeelError(
      'INVALID_OPTION',
      "--workers and --work-dir have no effect with --cloud, where the stack's own settings apply. Drop them.",
    );
  }
  const onJob = (jobId: string): void => {
    if (!quiet) process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[2K' : ''}job ${jobId}\n`);
  };
  return runRemotely(await connect(stack), request, run, { ...controls, onJob });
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
      report.state === 'stopped' || report.failure?.code === 'CLOUD_FAILURE'
        ? 'its scratch objects are expiring.'
        : report.failure?.message;
    throw new EvenkeelError(
      'INVALID_OPTION',
      `Job ${job.id} cannot be resumed: ${why} Start a new job.`,
    );
  }
  return follow(connection, job, controls);
}
