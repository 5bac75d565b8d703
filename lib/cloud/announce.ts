import { PutEventsCommand } from '@aws-sdk/client-eventbridge';
import { SendTaskFailureCommand, SendTaskSuccessCommand } from '@aws-sdk/client-sfn';
import type { Job } from '../commands/job.js';
import { writesTable } from '../commands/registry.js';
import type { Summary } from '../commands/summary.js';
import { type ErrorCode, EvenkeelError } from '../errors.js';
import type { FileInput } from '../stages/open/input.js';
import type { CloudJob, Status } from './cloud-job.js';
import { EVENT_SOURCE, JOB_ENDED, SIDE_FILES } from './deployment.js';
import type { Services } from './services.js';

/** Holds the token of a step in another state machine, which waits for the job. */
export const CALLBACK_KEY = 'callback.json';
/** An event, and a step's answer, may have 256 KiB. */
const MAX_NAME_BYTES = 100_000;
const GONE = ['TaskTimedOut', 'TaskDoesNotExist', 'InvalidToken'];

/** The detail of the event. It has a failure's code and not its message, which may quote a cell. */
export interface JobEnded {
  formatVersion: 1;
  jobId: string;
  outcome: Exclude<Status['state'], 'running'>;
  code?: ErrorCode;
  input: string;
  output?: string;
  summary?: string;
  report?: string;
  model?: string;
  error?: string;
  /** After an incremental job: the partitions that it has sampled, and how many more did not fit here. */
  partitions?: string[];
  morePartitions?: number;
}

export function endingOf(
  jobId: string,
  { command, input, output, sideOutputs }: Job,
  { state, failure, summary }: Status,
): JobEnded {
  const beside = (suffix: string): string | undefined => output?.claim && output.location + suffix;
  const results = {
    output: writesTable(command) ? output?.location : undefined,
    summary: beside(SIDE_FILES.summary),
    report: sideOutputs?.report?.location,
    model: sideOutputs?.model?.location,
    ...partitionsIn(summary as Summary | undefined),
  };
  return {
    formatVersion: 1,
    jobId,
    outcome: state as JobEnded['outcome'],
    code: failure?.code,
    input: (input as FileInput).file.location,
    ...(state === 'succeeded'
      ? results
      : state !== 'superseded' && { error: beside(SIDE_FILES.error) }),
  };
}

/** The last ones stay, which are mostly the latest. */
function partitionsIn(summary?: Summary): Pick<JobEnded, 'partitions' | 'morePartitions'> {
  const names = summary?.incremental?.partitions.map(({ name }) => name);
  if (!names) return {};
  let bytes = 0;
  const morePartitions =
    1 +
    names.findLastIndex((name) => {
      bytes += Buffer.byteLength(JSON.stringify(name)) + 1;
      return bytes > MAX_NAME_BYTES;
    });
  return { partitions: names.slice(morePartitions), ...(morePartitions > 0 && { morePartitions }) };
}

/** Tells EventBridge, and any step that waits. `execution` tells apart the ends of a job that was resumed. */
export async function announce(
  services: Services,
  { scratch }: CloudJob,
  execution: number,
  stateMachineArn: string,
  detail: JobEnded,
): Promise<void> {
  const callback = await scratch.findJson<{ taskToken: string }>(CALLBACK_KEY);
  if (callback) await answer(services, callback.taskToken, detail);
  await scratch.remembered(`announced/${execution}.json`, async () => {
    const entry = {
      Source: EVENT_SOURCE,
      DetailType: JOB_ENDED,
      Resources: [stateMachineArn],
      Detail: JSON.stringify(detail),
    };
    // An entry that fails does not fail the call.
    const { FailedEntryCount } = await services.events.send(
      new PutEventsCommand({ Entries: [entry] }),
    );
    if (FailedEntryCount)
      throw new EvenkeelError('CLOUD_FAILURE', 'EventBridge did not take the event.');
    return true;
  });
}

async function answer(
  { stepFunctions }: Services,
  taskToken: string,
  detail: JobEnded,
): Promise<void> {
  const text = JSON.stringify(detail);
  const sent =
    detail.outcome === 'succeeded'
      ? stepFunctions.send(new SendTaskSuccessCommand({ taskToken, output: text }))
      : stepFunctions.send(
          new SendTaskFailureCommand({ taskToken, error: `Evenkeel.${detail.code}`, cause: text }),
        );
  await sent.catch((error) => {
    if (!GONE.includes(error.name)) throw error;
  });
}
