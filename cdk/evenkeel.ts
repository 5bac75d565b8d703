import { CfnOutput, Duration, Stack } from 'aws-cdk-lib';
import type { Alarm } from 'aws-cdk-lib/aws-cloudwatch';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import {
  DEFAULT_CONCURRENCY,
  DEFAULT_MEMORY_MB,
  DEPLOYMENT_FORMAT_VERSION,
  DEPLOYMENT_OUTPUT,
  type Deployment,
  EVALUATOR_SECONDS,
  SIDE_FILES,
} from '../lib/cloud/deployment.js';
import { type JobFileOptions, resolveOptions } from '../lib/cloud/job-file.js';
import { EvenkeelError } from '../lib/errors.js';
import { Intake } from './intake.js';
import { JobFunction } from './job-function.js';
import { adoptBucket, createBucket } from './storage.js';
import { Workflow } from './workflow.js';

export interface EvenkeelProps {
  /** By default a new private bucket, which is kept when the stack is deleted. */
  readonly bucket?: IBucket;
  /** Uploads under this start jobs. By default `input/`. */
  readonly inputPrefix?: string;
  /** By default `output/`. */
  readonly outputPrefix?: string;
  /** For scratch objects. By default `work/`. */
  readonly workPrefix?: string;
  /** Options for dropped files. An `evenkeel.json` overrides them. */
  readonly defaults?: JobFileOptions;
  /** Each working function's megabytes, from 1,024 to 10,240. By default 2,048. */
  readonly memorySize?: number;
  /** Functions at once for each job, up to 10,000. Above 40 the Maps are distributed. By default 10. */
  readonly concurrency?: number;
  /** How long scratch objects last. A job must end a day sooner. By default 7 days. */
  readonly scratchRetention?: Duration;
  /** By default one month. */
  readonly logRetention?: RetentionDays;
}

/** A bucket that rebalances the tables dropped into it, with Step Functions and Lambda. */
export class Evenkeel extends Construct {
  readonly bucket: IBucket;
  readonly stateMachine: IStateMachine;
  /** Holds the upload events that could not start a job. */
  readonly deadLetterQueue: IQueue;
  /** For failed jobs, refused job files and dead letters. They have no action until you add one. */
  readonly alarms: readonly Alarm[];

  constructor(scope: Construct, id: string, props: EvenkeelProps = {}) {
    super(scope, id);
    const layout = layoutOf(props);
    const { defaults = {}, logRetention = RetentionDays.ONE_MONTH } = props;
    resolveOptions({ ...defaults }); // A mistake should fail the synthesis, not the first job.
    const bucket = props.bucket
      ? adoptBucket(this, props.bucket, layout)
      : createBucket(this, layout);
    const deployment: Deployment = {
      formatVersion: DEPLOYMENT_FORMAT_VERSION,
      bucket: bucket.bucketName,
      ...layout,
    };
    const stack = Stack.of(this);
    const environment = { EVENKEEL_DEPLOYMENT: stack.toJsonString(deployment) };
    const common = { bucket, logRetention, environment, options: { memorySize: layout.memoryMb } };
    const [input, output, work] = [layout.inputPrefix, layout.outputPrefix, layout.workPrefix].map(
      (prefix) => `${prefix}*`,
    );

    const advance = new JobFunction(this, 'Advance', {
      ...common,
      entry: 'advance',
      description: "Decides an evenkeel job's next stage, and publishes its result",
      access: {
        GetObject: [input, output, work],
        PutObject: [output, work],
        ListMultipartUploadParts: [output, work],
        AbortMultipartUpload: [output, work],
        DeleteObject: [
          ...[SIDE_FILES.error, '/_SUCCESS', '/part-*-evenkeel.*'].map((end) => output + end),
          work,
        ],
      },
    });
    const task = new JobFunction(this, 'Task', {
      ...common,
      entry: 'task',
      description: "Runs a share of an evenkeel stage's tasks",
      access: { GetObject: [input, work], PutObject: [output, work] },
    });
    const evaluator = new JobFunction(this, 'Evaluator', {
      ...common,
      entry: 'evaluator',
      description: "Scores a batch of an evenkeel job's chromosomes",
      access: { GetObject: [work] },
      options: { ...common.options, timeout: Duration.seconds(EVALUATOR_SECONDS) },
    });
    const driver = new JobFunction(this, 'Driver', {
      ...common,
      entry: 'driver',
      description: "Runs an evenkeel job's global evolution, and checkpoints it",
      access: { GetObject: [work], PutObject: [work], DeleteObject: [work] },
      environment: { ...environment, EVENKEEL_EVALUATOR: evaluator.function.functionArn },
    });
    driver.role.addToPolicy(
      new PolicyStatement({
        actions: ['lambda:InvokeFunction'],
        resources: [evaluator.function.functionArn],
      }),
    );
    const workflow = new Workflow(this, 'Workflow', {
      functions: { AdvanceFunction: advance, TaskFunction: task, DriverFunction: driver },
      concurrency: layout.concurrency,
      logRetention,
    });
    workflow.allowStart('Continuation', advance.role);
    const { stateMachine } = workflow;
    const intake = new Intake(this, 'Intake', {
      bucket,
      logRetention,
      stateMachine,
      inputPrefix: layout.inputPrefix,
      environment: { ...environment, EVENKEEL_DEFAULTS: JSON.stringify(defaults) },
      access: { GetObject: [input, work], PutObject: [output + SIDE_FILES.error, work] },
    });

    this.bucket = bucket;
    this.stateMachine = stateMachine;
    this.deadLetterQueue = intake.deadLetterQueue;
    this.alarms = intake.alarms;
    new CfnOutput(this, 'Input', {
      description: 'Drop files here',
      value: bucket.s3UrlForObject(layout.inputPrefix),
    });
    new CfnOutput(this, 'Output', {
      description: 'Results appear here',
      value: bucket.s3UrlForObject(layout.outputPrefix),
    });
    new CfnOutput(this, 'Deployment', {
      description: DEPLOYMENT_OUTPUT,
      value: stack.toJsonString({ ...deployment, stateMachineArn: stateMachine.stateMachineArn }),
    });
  }
}

function layoutOf(props: EvenkeelProps): Omit<Deployment, 'formatVersion' | 'bucket'> {
  const { inputPrefix = 'input/', outputPrefix = 'output/', workPrefix = 'work/' } = props;
  const prefixes = [inputPrefix, outputPrefix, workPrefix].map((prefix) =>
    prefix.replace(/\/?$/, '/'),
  );
  // Wildcards would widen the roles, and the rest would be spelled differently in events.
  if (!prefixes.every((prefix) => /^([\w-][\w.-]*\/)+$/.test(prefix))) {
    throw invalid(
      'Each prefix must be folder names of letters, digits, "_", "-" and ".", such as "data/in/".',
    );
  }
  if (
    prefixes.some((prefix, at) =>
      prefixes.some((other, otherAt) => at !== otherAt && other.startsWith(prefix)),
    )
  ) {
    throw invalid(
      'No prefix may lie inside another: results would start jobs, or expire with the scratch objects.',
    );
  }
  return {
    inputPrefix: prefixes[0],
    outputPrefix: prefixes[1],
    workPrefix: prefixes[2],
    concurrency: within('concurrency', props.concurrency ?? DEFAULT_CONCURRENCY, 1, 10_000),
    memoryMb: within('memorySize', props.memorySize ?? DEFAULT_MEMORY_MB, 1024, 10_240),
    scratchDays: within(
      'scratchRetention, in days,',
      (props.scratchRetention ?? Duration.days(7)).toDays(),
      2,
      365,
    ),
  };
}

function within(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw invalid(`${name} must be a whole number from ${least} to ${most}.`);
}

function invalid(message: string): EvenkeelError {
  return new EvenkeelError('INVALID_OPTION', message);
}
