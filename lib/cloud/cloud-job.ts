import { StartExecutionCommand } from '@aws-sdk/client-sfn';
import { JOB_KEY, type Job } from '../commands/job.js';
import type { TableSummary } from '../commands/summary.js';
import type { Round } from '../engine/stage-files.js';
import type { TaskProgress } from '../engine/task.js';
import type { Failure } from '../errors.js';
import { PLAN_ID } from '../runtime/generated/plan-id.js';
import { Scratch } from '../store/scratch.js';
import { jobRoot } from './deployment.js';
import type { Cloud } from './services.js';

const STATUS_KEY = 'status.json';
/** Present when an upload started the job, rather than the command line. */
export const TRIGGERED_KEY = 'triggered.json';
const CANCEL_KEY = 'cancel.json';
export const STATUS_FORMAT_VERSION = 1;

/** Where a job stands. It is the one object of a job that is rewritten. */
export interface Status {
  formatVersion: typeof STATUS_FORMAT_VERSION;
  state: 'running' | 'succeeded' | 'failed' | 'superseded' | 'cancelled';
  createdAt: number;
  /** A job gets another execution when it is resumed, or when one's history fills up. */
  execution: number;
  round?: string;
  summary?: TableSummary;
  failure?: Failure;
}

/** For a job `withChanges`: its outcome's `changes` and `training`. */
export const CHANGES_KEY = 'changes.json';

/** A round as the lanes read it: lane i runs tasks i, i + lanes, and so on. */
export interface StoredRound extends Round {
  lanes: number;
  /** The plan that made it. While a stack is being upgraded, a lane may have another. */
  plan?: string;
}

/** One job's objects in a deployment's bucket, and its executions. */
export class CloudJob {
  readonly scratch: Scratch;

  constructor(
    private readonly cloud: Cloud,
    readonly id: string,
  ) {
    this.scratch = new Scratch(cloud.store, jobRoot(cloud.deployment, id), cloud.cache);
  }

  /** The status is written last, so a job that has one is whole. */
  async create(job: Job): Promise<void> {
    await this.scratch.putJson(JOB_KEY, job);
    if (job.output?.claim) await this.cloud.store.put(job.output.claim, new Uint8Array(0));
    const status: Status = {
      formatVersion: STATUS_FORMAT_VERSION,
      state: 'running',
      createdAt: Date.now(),
      execution: 1,
    };
    await this.scratch.putJson(STATUS_KEY, status);
  }

  status(): Promise<Status | undefined> {
    return this.scratch.findJson(STATUS_KEY);
  }

  requireStatus(): Promise<Status> {
    return this.scratch.getJson(STATUS_KEY);
  }

  async setStatus(status: Pick<Status, 'state' | 'execution'> & Partial<Status>): Promise<void> {
    const { formatVersion, createdAt } = await this.requireStatus();
    await this.scratch.putJson(STATUS_KEY, { formatVersion, createdAt, ...status });
  }

  /** Asks the job to end. Only Advance ends it, so that nothing is published afterwards. */
  requestCancel(): Promise<void> {
    return this.scratch.putJson(CANCEL_KEY, true);
  }

  isCancelled(): Promise<boolean> {
    return this.scratch.has(CANCEL_KEY);
  }

  /** DescribeExecution is eventually consistent, and may still call a stopped execution running. */
  noteStopped(execution: number): Promise<void> {
    return this.scratch.putJson(`stopped/${execution}.json`, true);
  }

  wasStopped(execution: number): Promise<boolean> {
    return this.scratch.has(`stopped/${execution}.json`);
  }

  putRound(name: string, round: StoredRound): Promise<void> {
    return this.scratch.putJson(`rounds/${name}.json`, { ...round, plan: PLAN_ID });
  }

  round(name: string): Promise<StoredRound> {
    return this.scratch.broadcastJson(`rounds/${name}.json`);
  }

  /** A lane's failure goes through the store: its message may quote data, and states are logged. */
  recordFailure(round: string, failure: Failure): Promise<void> {
    return this.scratch.putJson(`rounds/${round}.failure.json`, { failure, plan: PLAN_ID });
  }

  /** Another release's failure does not count, since this one redoes the round. */
  async failureIn(round: string): Promise<Failure | undefined> {
    const recorded = await this.scratch.findJson<{ failure: Failure; plan?: string }>(
      `rounds/${round}.failure.json`,
    );
    return recorded?.plan === PLAN_ID ? recorded.failure : undefined;
  }

  reportProgress(round: string, progress: TaskProgress): Promise<void> {
    return this.scratch.putJson(`rounds/${round}.progress.json`, progress);
  }

  progressIn(round: string): Promise<TaskProgress | undefined> {
    return this.scratch.findJson(`rounds/${round}.progress.json`);
  }

  executionArn(stateMachineArn: string, execution: number): string {
    return `${stateMachineArn.replace(':stateMachine:', ':execution:')}:${this.id}-${execution}`;
  }

  start(stateMachineArn: string, execution: number): Promise<void> {
    const input = { jobId: this.id, execution };
    return startOnce(this.cloud, stateMachineArn, `${this.id}-${execution}`, input);
  }
}

/** Step Functions refuses a name that it has seen, so asking twice starts one execution. */
export async function startOnce(
  { stepFunctions }: Cloud,
  stateMachineArn: string,
  name: string,
  input: object,
): Promise<void> {
  try {
    await stepFunctions.send(
      new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(input) }),
    );
  } catch (error) {
    if ((error as Error).name !== 'ExecutionAlreadyExists') throw error;
  }
}
