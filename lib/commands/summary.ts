import type { ClassifierName } from '../classifiers/classifiers.js';
import type { StageSummary } from '../engine/planner.js';
import type { ErrorCode } from '../errors.js';
import { distinct, type Message, spell } from '../messages.js';
import type {
  Convergence,
  GroupCounts,
  PilotFindings,
  Recall,
  SizeChoice,
} from '../methods/details.js';
import type { Confusion, ConfusionScores } from '../metrics/confusion.js';
import type { SizeCurve } from '../metrics/size-curve.js';
import type { Verdict } from '../metrics/verdict.js';
import type { Measures } from '../report/contents.js';
import { classCounts, type Table } from '../stages/blocks/table.js';
import type { Changes } from '../stages/output/changes.js';
import type { Span } from '../store/store.js';
import { describePatterns } from '../table/learn/describe.js';
import type { ColumnType, Schema } from '../table/schema.js';
import { asProfiled, chosenNumbers } from '../table/schema.js';
import type { Training } from './training.js';

const SUMMARY_FORMAT_VERSION = 1;

export interface ColumnSummary {
  name: string;
  type: ColumnType;
  role: 'feature' | 'label' | 'ignored';
  missing: number;
  /** For numbers. */
  min?: number;
  max?: number;
  /** For text. */
  distinct?: number;
  /** Present where a figure is an estimate: `distinct` above 2,048, or all of them where a note says that they come from a sample. */
  estimated?: boolean;
  /** What its values show, in words. New rows keep to it. */
  learned?: string[];
}

export interface Messages {
  notes: Message[];
  warnings: Message[];
}

/** What was read, and how. */
export interface TableSummary {
  formatVersion: typeof SUMMARY_FORMAT_VERSION;
  /** Such as "shrink". A stack of an earlier release leaves it out. */
  command?: string;
  input: string;
  format: string;
  /** For delimited text. */
  dialect?: { delimiter: string; decimal: string; newline: string; header: boolean };
  encoding?: string;
  /** The input's rows, with those that have no label. */
  rows: number;
  /** With `where`: the rows that it left out of the files that were opened, and the files that were not. */
  leftOut?: { rows: number; files: number };
  label: string;
  columns: ColumnSummary[];
  /** Each guess that shaped the result. */
  notes: string[];
  warnings: string[];
  /** The notes and the warnings as data. A stack of an earlier release leaves it out. */
  messages?: Messages;
  stages: StageSummary[];
}

export interface Inspection extends TableSummary {
  classes: { name: string; count: number }[];
}

export interface Summary extends TableSummary {
  method: string;
  seed: number;
  output?: string;
  classes: {
    name: string;
    before: number;
    after: number;
    /** ln(share before ÷ share after), to add to the class's logit when training without weights. Null where no row is left. */
    priorShift: number | null;
  }[];
  /** Where the weights are, if the output's format keeps them in a file of their own. */
  weightFile?: string;
  /** With offsets, for such a format: each row's starting score, and its weight, which is then not to be trained with. */
  initFile?: string;
  rowWeightFile?: string;
  /**
   * With offsets: what to add to `_offset` for training, and to a model's raw score for a new row. With two
   * classes it is the log-odds of `offsetClass` in the input, and with more the logarithm of each one's share.
   */
  baseLogit?: number | Record<string, number>;
  offsetClass?: string;
  /** For evolutionary methods. */
  convergence?: Convergence[];
  /** For `approx-smote`. */
  recall?: Recall[];
  /** For `--ratio auto`. */
  sizing?: SizeChoice;
  /** For `shrink` and `guided`. */
  pilot?: PilotFindings;
  /** For `--group`. */
  groups?: GroupCounts;
  /** For `--incremental`. `rows` and `classes` then count the partitions that were sampled. */
  incremental?: Increment;
}

/** What one run has done to a table that is kept up to date. */
export interface Increment {
  /** The sampler's number, and whether this run has learned it. */
  sampler: number;
  learned: boolean;
  /** Those that were sampled, each with its rows and those that stay. */
  partitions: { name: string; rows: number; kept: number }[];
  /** How many were sampled already. */
  unchanged: number;
  /** How many have left the input, and stay in the output. */
  departed: number;
  /** How many files have left the log of a table without partitions, and so the output. */
  removed: number;
  /** The share of the rows that stay and the guide's ROC AUC: when the sampler was learned, and on these partitions. */
  expected: { rowsKept: number; rocAuc: number | null };
  found: { rowsKept: number | null; rocAuc: number | null };
}

export interface Prediction extends TableSummary {
  output?: string;
  classes: { name: string; actual: number; predicted: number }[];
  /** These two need labels in the input. The matrix is by true class, then by predicted class. */
  confusion?: Confusion;
  scores?: ConfusionScores;
}

export const MEASURES = [
  'gmean',
  'auc',
  'rocAuc',
  'averagePrecision',
  'f1',
  'brier',
  'logLoss',
  'predictedOverTrue',
  'rows',
  'seconds',
] as const;

/** Means over the folds, their standard deviations, and each fold's own. */
export interface MethodResult extends Measures {
  method: string;
  spread: Measures;
  folds: Measures[];
}

/** What one classifier makes of the methods. */
export interface Judgement {
  classifier: ClassifierName;
  results: MethodResult[];
  verdict: Verdict;
  /** Absent where no undersampler was tried at several sizes. */
  sizes?: SizeCurve;
}

/** `classifier`, `results` and `verdict` are those of the first of `classifiers`. */
export interface Evaluation extends Inspection {
  classifier: ClassifierName;
  /** 1 where a test file was given. */
  folds: number;
  repeats: number;
  seed: number;
  results: MethodResult[];
  verdict: Verdict;
  classifiers: Judgement[];
  /** The methods that could not work on this table, and so have no result. */
  refused: { method: string; code: ErrorCode; reason: string }[];
  /** The closing words, a sentence or two each. */
  conclusion: string[];
}

export interface Outcome<T extends TableSummary = TableSummary> {
  summary: T;
  /** The output's pieces. Where the job names no output, they are of an Arrow IPC stream. */
  spans?: Span[];
  changes?: Changes;
  /** It comes with `changes`. */
  training?: Training;
}

/** The fields of a summary that hold its messages, with some more added. */
export function withMessages(
  { messages }: Pick<TableSummary, 'messages'>,
  more: Partial<Messages>,
): Pick<TableSummary, 'notes' | 'warnings' | 'messages'> {
  const notes = [...(messages?.notes ?? []), ...(more.notes ?? [])];
  const warnings = distinct([...(messages?.warnings ?? []), ...(more.warnings ?? [])]);
  return {
    notes: notes.map((note) => spell(note)),
    warnings: warnings.map((warning) => spell(warning)),
    messages: { notes, warnings },
  };
}

export function describeTable(table: Table, notes: Message[]): Inspection {
  const { source, schema, blocks } = table;
  const isWorkbook = source.kind === 'text' && source.workbook;
  const dialect = source.kind === 'text' && source.format === 'csv' ? source.dialect : undefined;
  return {
    formatVersion: SUMMARY_FORMAT_VERSION,
    input: source.name,
    format: isWorkbook ? 'xlsx' : source.format,
    dialect: dialect && {
      delimiter: dialect.delimiter,
      decimal: dialect.decimal,
      newline: dialect.newline,
      header: dialect.header,
    },
    encoding: source.kind === 'text' && !isWorkbook ? (source.convertedFrom ?? 'utf-8') : undefined,
    rows: blocks.reduce((total, { rows }) => total + rows, 0),
    leftOut: source.leftOut,
    label: schema.columns[schema.label]?.name ?? '',
    classes: classCounts(table),
    columns: describeColumns(asProfiled(schema)),
    ...withMessages({}, { notes }),
    stages: [],
  };
}

export function describeColumns(schema: Schema): ColumnSummary[] {
  return schema.columns.map((column, at) => {
    const { name, type, role, missing, distinct, estimated } = column;
    const { min, max } = chosenNumbers(column) ?? {};
    return {
      name,
      type,
      role,
      missing,
      distinct,
      estimated,
      learned: describePatterns(schema, at),
      min,
      max,
    };
  });
}
