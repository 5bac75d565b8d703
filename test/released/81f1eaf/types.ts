// The public types as they were released, and a program that must compile against today's.
// Names that a result may hold more of later, such as classifiers, are given as plain strings.
import type { Table } from 'apache-arrow';
import type { Duration } from 'aws-cdk-lib';
import type { Alarm, Metric } from 'aws-cdk-lib/aws-cloudwatch';
import type { ISecurityGroup, IVpc, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { OnEventOptions, Rule } from 'aws-cdk-lib/aws-events';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine, TaskStateBase } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import * as today from 'evenkeel';
import * as cdk from 'evenkeel/cdk';

type ErrorCode =
  | 'INVALID_OPTION'
  | 'INPUT_NOT_FOUND'
  | 'INPUT_CHANGED'
  | 'EMPTY_INPUT'
  | 'MALFORMED_INPUT'
  | 'AMBIGUOUS_INPUT'
  | 'UNSUPPORTED_FORMAT'
  | 'LIMIT_EXCEEDED'
  | 'RAGGED_ROW'
  | 'UNCLOSED_QUOTE'
  | 'UNKNOWN_COLUMN'
  | 'UNKNOWN_CLASS'
  | 'BAD_LABEL'
  | 'ONE_CLASS'
  | 'NO_FEATURES'
  | 'UNREACHABLE_TARGET'
  | 'NOTHING_TO_WORK_ON'
  | 'OUTPUT_EXISTS'
  | 'OUTPUT_IS_INPUT'
  | 'BAD_OUTPUT'
  | 'UNSUPPORTED_VERSION'
  | 'SUPERSEDED'
  | 'ALREADY_RUNNING'
  | 'OVER_BUDGET'
  | 'DISK_FULL'
  | 'ACCESS_DENIED'
  | 'ABORTED'
  | 'CLOUD_FAILURE'
  | 'INTERNAL';

type MethodName =
  | 'smote'
  | 'approx-smote'
  | 'borderline-smote'
  | 'adasyn'
  | 'ros'
  | 'rus'
  | 'eus-local'
  | 'eus-extreme'
  | 'eus-global'
  | 'eus-hybrid'
  | 'pss'
  | 'nearmiss'
  | 'tomek'
  | 'enn'
  | 'kmeans-smote'
  | 'svm-smote'
  | 'centroids'
  | 'guided'
  | 'hardness'
  | 'all-knn'
  | 'cnn'
  | 'ncr'
  | 'oss'
  | 'repeated-enn';

type ClassifierName = 'tree' | 'c45' | 'forest' | 'boost' | 'logistic' | 'svm';

type ColumnName = string | number;

interface Progress {
  stage: string;
  done: number;
  total: number;
  generation?: number;
  fitness?: number;
}

interface SampleOptions {
  quality?: number;
  maxRows?: number;
  group?: ColumnName;
  strata?: ColumnName[];
  strataFloor?: number;
  key?: ColumnName[];
  scores?: ColumnName;
}

interface MethodOptions extends SampleOptions {
  ratio?: number | 'auto';
  target?: Record<string, number | `${number}%`>;
  offsets?: boolean;
  overPercent?: number;
  recall?: number;
  k?: number;
  partitions?: number;
  evaluations?: number;
  population?: number;
  windows?: number;
  m?: number;
  version?: 1 | 2 | 3;
  synthesis?: 'faithful' | 'plain';
  kind?: 1 | 2;
  clusters?: number;
  clusterShare?: number;
  densityExponent?: number;
  shrinkage?: number;
  outStep?: number;
  voting?: 'soft' | 'hard';
  replacement?: boolean;
  classes?: (string | number)[];
  vote?: 'all' | 'mode';
  allowMinority?: boolean;
  seeds?: number;
  threshold?: number;
  rounds?: number;
}

interface JobOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  label?: ColumnName;
  ignore?: ColumnName[];
  categorical?: ColumnName[];
  numeric?: ColumnName[];
  missing?: (string | number)[];
  workers?: number;
  blockSize?: number;
  taskMemory?: number;
  weightColumn?: ColumnName;
  seed?: number;
  only?: string;
}

interface SamplingOptions extends JobOptions, MethodOptions {
  scale?: 'minmax' | 'standard' | 'robust' | 'none';
  weights?: boolean;
}

interface CloudControls {
  cloud?: boolean | string;
  onJob?: (jobId: string) => void;
}

interface FileOptions extends CloudControls {
  format?: 'csv' | 'tsv' | 'arff' | 'keel' | 'libsvm' | 'jsonl' | 'parquet' | 'arrow';
  encoding?: string;
  delimiter?: string;
  decimal?: '.' | ',' | 'point' | 'comma';
  header?: boolean;
  sheet?: string;
  escape?: 'quote' | 'backslash';
  maxCost?: number;
  workDir?: string;
  force?: boolean;
  report?: string;
}

interface ResampleOptions extends SamplingOptions {
  method?: string;
  steps?: (MethodName | ({ method: MethodName } & MethodOptions))[];
  provenance?: boolean;
  newIds?: 'copy' | 'blank' | 'fresh';
  shuffle?: boolean;
}

interface ResampleFileOptions extends ResampleOptions, FileOptions {
  model?: string;
}

interface ShrinkOptions extends JobOptions, SampleOptions, FileOptions {
  provenance?: boolean;
  shuffle?: boolean;
}

interface ComparisonOptions {
  methods?: string[];
  classifier?: ClassifierName | `${ClassifierName},${string}` | ClassifierName[];
  folds?: number;
  repeats?: number;
  group?: ColumnName;
  time?: ColumnName;
  curve?: boolean;
}

interface EvaluateOptions extends SamplingOptions, FileOptions, ComparisonOptions {
  test?: string;
}

interface FollowOptions {
  cloud?: boolean | string;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

type JobFileOptions = Omit<
  ResampleFileOptions & ComparisonOptions,
  | keyof CloudControls
  | 'signal'
  | 'onProgress'
  | 'workers'
  | 'workDir'
  | 'force'
  | 'model'
  | 'report'
> & {
  command?: 'resample' | 'shrink' | 'evaluate';
  model?: boolean;
  outputExtension?: string;
  waitForSuccess?: boolean;
  settleSeconds?: number;
};

interface EvenkeelProps {
  readonly bucket?: IBucket;
  readonly inputPrefix?: string;
  readonly outputPrefix?: string;
  readonly workPrefix?: string;
  readonly defaults?: JobFileOptions;
  readonly memorySize?: number;
  readonly concurrency?: number;
  readonly scratchRetention?: Duration;
  readonly logRetention?: RetentionDays;
  readonly maxCost?: number;
  readonly maxFunctions?: number;
  readonly encryptionKey?: IKey;
  readonly readBuckets?: readonly IBucket[];
  readonly vpc?: IVpc;
  readonly vpcSubnets?: SubnetSelection;
  readonly securityGroups?: ISecurityGroup[];
  readonly dashboard?: boolean;
}

interface JobStepProps {
  readonly input: string;
  readonly output: string;
  readonly options?: JobFileOptions;
  readonly resultPath?: string;
}

interface Evenkeel extends Construct {
  readonly bucket: IBucket;
  readonly stateMachine: IStateMachine;
  readonly deadLetterQueue: IQueue;
  readonly alarms: readonly Alarm[];
  readonly metrics: Record<'succeeded' | 'failed' | 'cancelled' | 'seconds' | 'inputBytes', Metric>;
  onJobEnded: (id: string, options?: OnEventOptions) => Rule;
  jobStep: (scope: Construct, id: string, props: JobStepProps) => TaskStateBase;
  grantUse: (grantee: IGrantable) => void;
}

interface TableSummary {
  formatVersion: 1;
  input: string;
  format: string;
  dialect?: { delimiter: string; decimal: string; newline: string; header: boolean };
  encoding?: string;
  rows: number;
  label: string;
  columns: {
    name: string;
    type: string;
    role: string;
    missing: number;
    min?: number;
    max?: number;
    distinct?: number;
    estimated?: boolean;
    learned?: string[];
  }[];
  notes: string[];
  warnings: string[];
  stages: { name: string; tasks: number; seconds: number }[];
}

interface Summary extends TableSummary {
  method: string;
  seed: number;
  output?: string;
  classes: { name: string; before: number; after: number; priorShift: number | null }[];
  weightFile?: string;
  initFile?: string;
  rowWeightFile?: string;
  baseLogit?: number | Record<string, number>;
  offsetClass?: string;
  sizing?: {
    ratio: number;
    rowsKept: number;
    wanted: number;
    quality: number | null;
    margin: number | null;
    rareRows: number;
    ladder: {
      ratio: number;
      rowsKept: number;
      quality: number;
      margin: number;
      averagePrecision: number;
      logLoss: number;
      predictedOverTrue: number;
    }[];
  };
  groups?: { wantedRows: number; keptRows: number; rowsBesideRare: number };
  convergence?: { class: string; partitions: number; evaluations: number[]; fitness: number[] }[];
  recall?: { class: string; exact: boolean; recall: number }[];
}

interface Measures {
  gmean: number;
  auc: number;
  f1: number;
  recall: (number | null)[];
  rocAuc: number;
  averagePrecision: number;
  brier: number;
  logLoss: number;
  predictedOverTrue: number;
  rows: number;
  seconds: number;
}

interface Judgement {
  classifier: string;
  results: (Measures & { method: string; spread: Measures; folds: Measures[] })[];
  verdict: { winner: string; helps: boolean | null; sentence: string };
}

interface SizeCurve {
  points: {
    method: string;
    ratio: number;
    rowsKept: number;
    averagePrecision: number;
    margin: number | null;
    logLoss: number;
    predictedOverTrue: number;
  }[];
  sentence: string;
}

interface Evaluation extends TableSummary, Judgement {
  classes: { name: string; count: number }[];
  folds: number;
  repeats: number;
  seed: number;
  classifiers: (Judgement & { sizes?: SizeCurve })[];
  refused: { method: string; code: string; reason: string }[];
  conclusion: string[];
}

/** Optional fields become required, or dropping one would go unnoticed. */
type Complete<T> = T extends (...args: never) => unknown
  ? T
  : T extends (infer Item)[]
    ? Complete<Item>[]
    : T extends object
      ? { [Key in keyof T]-?: Complete<T[Key]> }
      : T;

/** Compiles only where every `Given` is a `Wanted`. */
type Fits<Given extends Wanted, Wanted> = [Given, Wanted];

export type Checks = [
  Fits<ErrorCode, today.ErrorCode>,
  Fits<keyof ResampleOptions, keyof today.ResampleOptions>,
  Fits<keyof ResampleFileOptions, keyof today.ResampleFileOptions>,
  Fits<keyof ShrinkOptions, keyof today.ShrinkOptions>,
  Fits<keyof EvaluateOptions, keyof today.EvaluateOptions>,
  Fits<keyof EvenkeelProps, keyof cdk.EvenkeelProps>,
  Fits<keyof JobStepProps, keyof cdk.JobStepProps>,
  Fits<keyof FollowOptions, keyof NonNullable<Parameters<typeof today.followJob>[1]>>,
  Fits<keyof JobFileOptions, keyof NonNullable<cdk.EvenkeelProps['defaults']>>,
  Fits<Complete<today.Progress>, Complete<Progress>>,
  Fits<Complete<today.Summary>, Complete<Summary>>,
  Fits<Complete<today.Evaluation>, Complete<Evaluation>>,
  Fits<today.Resampled<Table>, { data: Table; summary: Summary }>,
];

export const resampleFile: (
  input: string | readonly string[],
  output: string,
  options?: ResampleFileOptions,
) => Promise<Summary> = today.resampleFile;
export const shrink: (
  input: string | readonly string[],
  output: string,
  options?: ShrinkOptions,
) => Promise<Summary> = today.shrink;
export const evaluate: (
  input: string | readonly string[],
  options?: EvaluateOptions,
) => Promise<Evaluation> = today.evaluate;
export const followJob: (jobId: string, options?: FollowOptions) => Promise<Summary | Evaluation> =
  today.followJob;
export const resampleTable = (table: Table, options?: ResampleOptions): Promise<{ data: Table }> =>
  today.resample(table, options);
export const resampleRows = (rows: readonly { x: number }[]): Promise<{ data: { x: number }[] }> =>
  today.resample(rows);
export const construct = (scope: Construct, props?: EvenkeelProps): Evenkeel =>
  new cdk.Evenkeel(scope, 'Id', props);
export const error = (code: ErrorCode): Error & { code: string } =>
  new today.EvenkeelError(code, 'message', { cause: 1 });
