import { Duration } from 'aws-cdk-lib';
import type { ISecurityGroup, IVpc, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import {
  DEFAULT_CONCURRENCY,
  DEFAULT_MEMORY_MB,
  type Deployment,
} from '../lib/cloud/deployment.js';
import { type JobFileOptions, resolveOptions } from '../lib/cloud/intake/job-file.js';
import { invalidOption } from '../lib/options/option.js';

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
  /** How long scratch objects last. A job must end at least a day before they expire. By default 7 days. */
  readonly scratchRetention?: Duration;
  /** By default one month. */
  readonly logRetention?: RetentionDays;
  /** Dollars. A dropped file's job stops as soon as its estimate exceeds this. By default there is no limit. */
  readonly maxCost?: number;
  /** Functions at once across all jobs, at least 8, of which a little over half run tasks. They are reserved from the account's quota. By default there is no cap. */
  readonly maxFunctions?: number;
  /** Encrypts a new bucket. For a bucket of your own, it is the key that the bucket has. */
  readonly encryptionKey?: IKey;
  /** Further buckets whose objects jobs may read in place. Uploads to them start nothing. One with a KMS key must have it as its `encryptionKey`. */
  readonly readBuckets?: readonly IBucket[];
  /** The functions need a route from it to S3, Step Functions, Lambda and EventBridge. Give it an S3 gateway endpoint: NAT charges for each GB. */
  readonly vpc?: IVpc;
  readonly vpcSubnets?: SubnetSelection;
  readonly securityGroups?: ISecurityGroup[];
  /** By default true. */
  readonly dashboard?: boolean;
}

export interface JobStepProps {
  /** An s3:// URL under the input prefix or in one of `readBuckets`. It may come from the state, as a JsonPath. */
  readonly input: string;
  /** An s3:// URL under the output prefix. */
  readonly output: string;
  readonly options?: JobFileOptions;
  /** Where the job's outcome and locations go in the state. By default they replace it. */
  readonly resultPath?: string;
}

export function layoutOf(props: EvenkeelProps): Omit<Deployment, 'formatVersion' | 'bucket'> {
  const { inputPrefix = 'input/', outputPrefix = 'output/', workPrefix = 'work/' } = props;
  const prefixes = [inputPrefix, outputPrefix, workPrefix].map((prefix) =>
    prefix.replace(/\/?$/, '/'),
  );
  // Wildcards would widen the roles, and the rest would be spelled differently in events.
  if (!prefixes.every((prefix) => /^([\w-][\w.-]*\/)+$/.test(prefix))) {
    throw invalidOption(
      'Each prefix must be folder names of letters, digits, "_", "-" and ".", such as "data/in/".',
    );
  }
  if (
    prefixes.some((prefix, at) =>
      prefixes.some((other, otherAt) => at !== otherAt && other.startsWith(prefix)),
    )
  ) {
    throw invalidOption(
      'No prefix may lie inside another: results would start jobs, or expire with the scratch objects.',
    );
  }
  // A mistake should fail the synthesis, not the first job.
  resolveOptions({ ...props.defaults });
  resolveOptions({ maxCost: props.maxCost });
  return {
    readable: props.readBuckets?.map(({ bucketName }) => bucketName),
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

/** The environment of a function that starts jobs. */
export function dropSettingsOf({ defaults = {}, maxCost }: EvenkeelProps): Record<string, string> {
  return {
    EVENKEEL_DEFAULTS: JSON.stringify(defaults),
    ...(maxCost && { EVENKEEL_MAX_COST: String(maxCost) }),
  };
}

function within(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw invalidOption(`${name} must be a whole number from ${least} to ${most}.`);
}

/** Lambda reserves for one function at a time, so a cap on all of them is shared out. */
export function reservationsOf({
  maxFunctions,
}: EvenkeelProps): Partial<
  Record<'trigger' | 'advance' | 'driver' | 'evaluator' | 'task', number>
> {
  if (maxFunctions === undefined) return {};
  const total = within('maxFunctions', maxFunctions, 8, 100_000);
  const [few, evaluator] = [Math.ceil(total / 16), Math.floor(total / 4)];
  return { trigger: few, advance: few, driver: few, evaluator, task: total - 3 * few - evaluator };
}
