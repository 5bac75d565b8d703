// The public types as they were released, and a program that must compile against today's.
// Names that a result may hold more of later, such as classifiers, are given as plain strings.
import type { Table } from 'apache-arrow';
import type { Duration } from 'aws-cdk-lib';
import type { Alarm } from 'aws-cdk-lib/aws-cloudwatch';
import type { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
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
  | 'enn';

type ColumnName = string | number;

interface Progress {
  stage: string;
  done: number;
  total: number;
  generation?: number;
  fitness?: number;
}

interface MethodOptions {
  ratio?: number;
  target?: Record<string, number>;
  overPercent?: number;
  recall?: number;
  k?: number;
  partitions?: number;
  evaluations?: number;
  population?: number;
  windows?: number;
  m?: number;
  version?: 1 | 2 | 3;
}

interface SamplingOptions extends MethodOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  label?: ColumnName;
  ignore?: ColumnName[];
  categorical?: ColumnName[];
  numeric?: ColumnName[];
  workers?: number;
  blockSize?: number;
  taskMemory?: number;
  seed?: number;
  scale?: 'minmax' | 'standard' | 'none';
}

interface FileOptions {
  format?: 'csv' | 'tsv' | 'arff' | 'keel' | 'libsvm' | 'jsonl' | 'parquet' | 'arrow';
  encoding?: string;
  delimiter?: string;
  decimal?: '.' | ',' | 'point' | 'comma';
  header?: boolean;
  workDir?: string;
  force?: boolean;
  report?: string;
}

interface ResampleOptions extends SamplingOptions {
  method?: string;
  steps?: (MethodName | ({ method: MethodName } & MethodOptions))[];
  provenance?: boolean;
}

interface ResampleFileOptions extends ResampleOptions, FileOptions {
  model?: string;
}

interface EvaluateOptions extends SamplingOptions, FileOptions {
  methods?: string[];
  classifier?: 'tree' | 'c45' | 'forest';
  folds?: number;
  repeats?: number;
  group?: ColumnName;
  test?: string;
}

type JobFileOptions = Omit<
  ResampleFileOptions,
  'signal' | 'onProgress' | 'workers' | 'workDir' | 'force' | 'model' | 'report'
> & {
  model?: boolean;
  outputExtension?: string;
  waitForSuccess?: boolean;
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
}

interface Evenkeel extends Construct {
  readonly bucket: IBucket;
  readonly stateMachine: IStateMachine;
  readonly deadLetterQueue: IQueue;
  readonly alarms: readonly Alarm[];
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
  }[];
  notes: string[];
  warnings: string[];
  stages: { name: string; tasks: number; seconds: number }[];
}

interface Summary extends TableSummary {
  method: string;
  seed: number;
  output?: string;
  classes: { name: string; before: number; after: number }[];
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
  rows: number;
  seconds: number;
}

interface Evaluation extends TableSummary {
  classes: { name: string; count: number }[];
  classifier: string;
  folds: number;
  repeats: number;
  seed: number;
  results: (Measures & { method: string; spread: Measures; folds: Measures[] })[];
  verdict: { winner: string; helps: boolean | null; sentence: string };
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
  Fits<keyof EvaluateOptions, keyof today.EvaluateOptions>,
  Fits<keyof EvenkeelProps, keyof cdk.EvenkeelProps>,
  Fits<keyof JobFileOptions, keyof NonNullable<cdk.EvenkeelProps['defaults']>>,
  Fits<Complete<today.Progress>, Complete<Progress>>,
  Fits<Complete<today.Summary>, Complete<Summary>>,
  Fits<Complete<today.Evaluation>, Complete<Evaluation>>,
  Fits<today.Resampled<Table>, { data: Table; summary: Summary }>,
];

export const resampleFile: (
  input: string,
  output: string,
  options?: ResampleFileOptions,
) => Promise<Summary> = today.resampleFile;
export const evaluate: (input: string, options?: EvaluateOptions) => Promise<Evaluation> =
  today.evaluate;
export const resampleTable = (table: Table, options?: ResampleOptions): Promise<{ data: Table }> =>
  today.resample(table, options);
export const resampleRows = (rows: readonly { x: number }[]): Promise<{ data: { x: number }[] }> =>
  today.resample(rows);
export const construct = (scope: Construct, props?: EvenkeelProps): Evenkeel =>
  new cdk.Evenkeel(scope, 'Id', props);
export const error = (code: ErrorCode): Error & { code: string } =>
  new today.EvenkeelError(code, 'message', { cause: 1 });
