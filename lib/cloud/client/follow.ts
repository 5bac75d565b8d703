import { setTimeout } from 'node:timers/promises';
import { DescribeExecutionCommand, StopExecutionCommand } from '@aws-sdk/client-sfn';
import { JOB_KEY } from '../../commands/job.js';
import type { TableSummary } from '../../commands/summary.js';
import { stageKeys } from '../../engine/stage-files.js';
import { EvenkeelError, errorOf, type Failure, isInputFault } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import { aborted, type JobControls, type Progress, progressOf } from '../../runtime/runner.js';
import { quoted } from '../../wording.js';
import { CloudJob, STATUS_FORMAT_VERSION, type Status } from '../cloud-job.js';
import { isJobId } from '../deployment.js';
import type { Connection } from './connect.js';

const POLL_MS = 1000;
/** DescribeExecution is eventually consistent, so a new execution may not show at once. */
const STOPPED_LOOKS = 5;
const DAY_MS = 86_400_000;

/** What `status` shows. `stopped` is a job whose execution ended without writing a final status. */
export interface JobReport extends Omit<Status, 'state' | 'round'> {
  jobId: string;
  state: Status['state'] | 'stopped';
  progress?: Progress;
}

/** Takes a job's id, or the name or ARN of one of its executions. */
export function findJob(connection: Connection, name: string): CloudJob {
  const id = name.replace(/^arn:.*:/, '').replace(/-\d+$/, '');
  if (!isJobId(id)) throw noSuchJob(name);
  return new CloudJob(connection, id);
}

export async function reportOn(connection: Connection, job: CloudJob): Promise<JobReport> {
  const before = await job.status();
  if (!before) throw noSuchJob(job.id);
  if (before.formatVersion !== STATUS_FORMAT_VERSION) {
    throw new EvenkeelError(
      'UNSUPPORTED_VERSION',
      `Job ${job.id} was run by a newer evenkeel. Upgrade this one.`,
    );
  }
  const alive =
    before.state === 'running' &&
    !(await job.wasStopped(before.execution)) &&
    (await executionStatus(connection, job, before.execution)) === 'RUNNING';
  // An execution writes its last status and then ends, so only a later look can show it stopped.
  const { round, ...status } = alive ? before : ((await job.status()) as Status);
  const stopped = !alive && status.state === 'running' && status.execution === before.execution;
  return {
    ...status,
    jobId: job.id,
    state: stopped ? 'stopped' : status.state,
    progress: round && !(await hasExpired(job)) ? await progressIn(job, round) : undefined,
  };
}

/** A job can go on unless its input was bad, or its scratch objects have begun to expire. */
export function canResume(
  { deployment }: Connection,
  { state, failure, createdAt }: JobReport,
): boolean {
  const fresh = Date.now() < createdAt + (deployment.scratchDays - 1) * DAY_MS;
  return (
    state === 'running' ||
    (fresh &&
      (state === 'stopped' || (state === 'failed' && !isInputFault((failure as Failure).code))))
  );
}

export async function resume(
  connection: Connection,
  job: CloudJob,
  { state, execution }: JobReport,
): Promise<void> {
  if (state === 'running') return;
  await job.setStatus({ state: 'running', execution: execution + 1 });
  await job.start(connection.stateMachineArn, execution + 1);
}

/** Cancels a job, so that it leaves no output, and waits for its end. One that has ended already stays as it is. */
export async function cancel(
  connection: Connection,
  job: CloudJob,
  signal?: AbortSignal,
): Promise<JobReport> {
  let stoppedLooks = 0;
  for (let asked = false; ; asked = true) {
    const report = await reportOn(connection, job);
    if (!['running', 'stopped'].includes(report.state) || !canResume(connection, report))
      return report;
    if (!asked) {
      await job.requestCancel();
      // A stopped job needs an execution, to abort its uploads and to announce its end.
      await resume(connection, job, report);
    }
    if (
      signal?.aborted ||
      (asked && report.state === 'stopped' && ++stoppedLooks === STOPPED_LOOKS)
    )
      return report;
    await setTimeout(POLL_MS, undefined, { signal }).catch(() => undefined);
  }
}

/** Waits for a job's end. Stopping the wait stops the job, which can then be resumed. */
export async function follow(
  connection: Connection,
  job: CloudJob,
  { signal, onProgress }: JobControls,
): Promise<TableSummary> {
  for (let stoppedLooks = 0; ; ) {
    const { state, execution, summary, failure, progress } = await reportOn(connection, job);
    if (summary) return summary;
    if (failure) throw errorOf(failure);

    stoppedLooks = state === 'stopped' ? stoppedLooks + 1 : 0;
    if (stoppedLooks === STOPPED_LOOKS) {
      throw new EvenkeelError(
        'CLOUD_FAILURE',
        `The job was stopped. To go on from its finished tasks: evenkeel resume ${job.id}`,
      );
    }
    if (signal?.aborted) {
      const executionArn = job.executionArn(connection.stateMachineArn, execution);
      await connection.stepFunctions.send(new StopExecutionCommand({ executionArn }));
      await job.noteStopped(execution);
      throw aborted(signal);
    }
    if (progress) onProgress?.(progress);
    await setTimeout(POLL_MS, undefined, { signal }).catch(() => undefined);
  }
}

/** Undefined where no execution has that name. */
export async function executionStatus(
  { stepFunctions, stateMachineArn }: Connection,
  job: CloudJob,
  execution: number,
): Promise<string | undefined> {
  try {
    const executionArn = job.executionArn(stateMachineArn, execution);
    return (await stepFunctions.send(new DescribeExecutionCommand({ executionArn }))).status;
  } catch (error) {
    if ((error as Error).name === 'ExecutionDoesNotExist') return undefined;
    throw error;
  }
}

async function progressIn(job: CloudJob, round: string): Promise<Progress> {
  const { name, tasks, total } = await job.round(round);
  const stages = [...new Set(tasks.map(({ stage }) => stage))];
  const results = await Promise.all(
    stages.map((stage) => job.scratch.list(stageKeys.results(stage))),
  );
  return progressOf(
    name,
    sum(results.map(({ length }) => length)),
    total,
    await job.progressIn(round),
  );
}

/** The record is among a job's first objects, and the status its last. */
async function hasExpired({ scratch }: CloudJob): Promise<boolean> {
  return !(await scratch.has(JOB_KEY));
}

function noSuchJob(name: string): EvenkeelError {
  return new EvenkeelError(
    'INPUT_NOT_FOUND',
    `There is no job ${quoted(name)} in this stack. Its records may have expired; the Step Functions console lists executions by job.`,
  );
}
