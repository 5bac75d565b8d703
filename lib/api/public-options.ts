import type { MethodName } from '../methods/index.js';
import type { JobControls } from '../runtime/runner.js';
import type { Scale } from '../table/points.js';

/** A name, or a position from 1. */
type ColumnName = string | number;

export interface TableOptions extends JobControls {
  /** The column of classes. By default one named label, class, target or y, else the last. */
  label?: ColumnName;
  /** Columns that take no part in distances. Synthetic rows copy them from the parent. */
  ignore?: ColumnName[];
  categorical?: ColumnName[];
  numeric?: ColumnName[];
  /** Threads. By default, the cores available. */
  workers?: number;
  /** Bytes of input for each task. */
  blockSize?: number;
  /** Bytes that a task may use for a class. Larger classes are worked on in tiles. */
  taskMemory?: number;
}

export interface InspectOptions extends TableOptions {
  /** These five are detected unless they are given. */
  format?: 'csv' | 'tsv' | 'arff' | 'keel' | 'libsvm' | 'jsonl' | 'parquet' | 'arrow';
  encoding?: string;
  delimiter?: string;
  decimal?: '.' | ',' | 'point' | 'comma';
  header?: boolean;
  /** Keeps the scratch files here until the job succeeds, so that the same call resumes it. */
  workDir?: string;
}

/** Options for one step. Given for a whole job, they go to each step that uses them. */
interface MethodOptions {
  /** Minority ÷ majority afterwards, above 0 and at most 1. By default 1. */
  ratio?: number;
  /** Explicit counts by class, in place of `ratio`. Classes not named stay as they are. */
  target?: Record<string, number>;
  /** For SMOTE, in place of `ratio`: add this percentage of the smallest class's size to it. */
  overPercent?: number;
  /** For `approx-smote`: the share of true neighbours to find. By default 0.95. */
  recall?: number;
  /** Neighbours. */
  k?: number;
  /** For EUS and PSS. It may change the result. By default it follows from the data. */
  partitions?: number;
  /** For EUS. By default 10,000, or fewer where a global search would take long. */
  evaluations?: number;
  /** For EUS. By default 50. */
  population?: number;
  /** For a global search: score each generation on one of this many parts of the majority. */
  windows?: number;
  /** For `borderline-smote` and `nearmiss` version 3: the neighbours in their first search. */
  m?: number;
  /** For `nearmiss`. By default 1. */
  version?: 1 | 2 | 3;
}

interface SamplingOptions extends TableOptions, MethodOptions {
  /** By default 0. */
  seed?: number;
  /** For distances only. By default `minmax`. */
  scale?: Scale;
}

export interface ResampleOptions extends SamplingOptions {
  /** A method, or a chain such as `rus:ratio=0.1+smote`. By default `smote`. */
  method?: MethodName | (string & {});
  /** A chain as a list, in place of `method`. */
  steps?: (MethodName | ({ method: MethodName } & MethodOptions))[];
  /** Adds the columns `_source_row`, `_neighbor_row` and `_gap`. */
  provenance?: boolean;
}

export interface ResampleFileOptions extends ResampleOptions, InspectOptions {
  /** Replaces an existing output. */
  force?: boolean;
  /** Where to write the ensemble of `eus-local` or `eus-extreme`. */
  model?: string;
  /** Where to write an HTML report. */
  report?: string;
}

export interface EvaluateOptions extends SamplingOptions, InspectOptions {
  /** Methods or chains. By default `rus` and `smote`. The two baselines are always included. */
  methods?: string[];
  /** By default `tree`. */
  classifier?: 'tree' | 'c45' | 'forest';
  /** By default 5. */
  folds?: number;
  /** By default 1. */
  repeats?: number;
  /** A column whose equal values stay within one fold. It is not used as a feature. */
  group?: ColumnName;
  /** A file to test on, in place of folds. */
  test?: string;
  /** Where to write an HTML report. */
  report?: string;
  /** Replaces an existing report. */
  force?: boolean;
}

/** What an `evenkeel.json`, or a stack's defaults, may hold. */
export type JobFileOptions = Omit<
  ResampleFileOptions,
  keyof JobControls | 'workers' | 'workDir' | 'force' | 'model' | 'report'
> & {
  /** Writes the ensemble beside the output. */
  model?: boolean;
  /** Is added to the output's name, and so picks its format, as in `.parquet`. */
  outputExtension?: string;
  /** No file here starts a job; only a `_SUCCESS` object does, for its folder. */
  waitForSuccess?: boolean;
};
