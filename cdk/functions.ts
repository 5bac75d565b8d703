import { Duration } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { Construct } from 'constructs';
import { type Deployment, EVALUATOR_SECONDS, SIDE_FILES } from '../lib/cloud/deployment.js';
import { JobFunction, type JobFunctionProps } from './job-function.js';
import { dropSettingsOf, type EvenkeelProps, reservationsOf } from './props.js';

export type CommonProps = Omit<JobFunctionProps, 'entry' | 'description' | 'access'>;

/** The key patterns of a deployment's three prefixes. */
export function patternsOf({
  inputPrefix,
  outputPrefix,
  workPrefix,
}: Deployment): Record<'input' | 'output' | 'work', string> {
  return { input: `${inputPrefix}*`, output: `${outputPrefix}*`, work: `${workPrefix}*` };
}

/** The functions that run a job. Each has only the permissions that it needs. */
export function createFunctions(
  scope: Construct,
  deployment: Deployment,
  props: EvenkeelProps,
  common: CommonProps,
): Record<'advance' | 'task' | 'evaluator' | 'driver', JobFunction> {
  const { input, output, work } = patternsOf(deployment);
  const { readBuckets } = props;
  const reserved = reservationsOf(props);
  const create = (
    id: string,
    entry: keyof typeof reserved,
    particulars: Pick<JobFunctionProps, 'description' | 'access'> & Partial<CommonProps>,
  ): JobFunction =>
    new JobFunction(scope, id, {
      ...common,
      ...particulars,
      entry,
      options: {
        ...common.options,
        ...particulars.options,
        reservedConcurrentExecutions: reserved[entry],
      },
    });

  const advance = create('Advance', 'advance', {
    description: "Decides an evenkeel job's next stage, and publishes its result",
    readBuckets,
    // It starts a dropped folder's job.
    environment: { ...common.environment, ...dropSettingsOf(props) },
    access: {
      GetObject: [input, output, work],
      PutObject: [output, work],
      ListMultipartUploadParts: [output, work],
      AbortMultipartUpload: [output, work],
      DeleteObject: [
        ...[SIDE_FILES.error, '/_SUCCESS', '/part-*-evenkeel.*', '/_evenkeel/partitions/*'].map(
          (end) => output + end,
        ),
        work,
      ],
    },
  });
  // This action takes no prefix.
  advance.role.addToPolicy(
    new PolicyStatement({
      actions: ['s3:ListBucketMultipartUploads'],
      resources: [common.bucket.bucketArn],
    }),
  );
  const task = create('Task', 'task', {
    description: "Runs a share of an evenkeel stage's tasks",
    readBuckets,
    access: { GetObject: [input, work], PutObject: [output, work] },
  });
  const evaluator = create('Evaluator', 'evaluator', {
    description: "Scores a batch of an evenkeel job's chromosomes",
    access: { GetObject: [work] },
    options: { timeout: Duration.seconds(EVALUATOR_SECONDS) },
  });
  const driver = create('Driver', 'driver', {
    description: "Runs an evenkeel job's global evolution, and checkpoints it",
    access: { GetObject: [work], PutObject: [work], DeleteObject: [work] },
    environment: { ...common.environment, EVENKEEL_EVALUATOR: evaluator.function.functionArn },
  });
  driver.role.addToPolicy(
    new PolicyStatement({
      actions: ['lambda:InvokeFunction'],
      resources: [evaluator.function.functionArn],
    }),
  );
  return { advance, task, evaluator, driver };
}
