import { EVALUATE_OPTIONS, evaluateSettings } from '../commands/evaluate/index.js';
import { RESAMPLE_OPTIONS, resampleSettings } from '../commands/resample/index.js';
import { baseSettings, READING_OPTIONS, type Settings } from '../commands/settings/settings.js';
import { SHRINK_OPTIONS, shrinkSettings } from '../commands/shrink.js';
import { FORMAT_OPTIONS } from '../formats/options.js';
import { checkOptions, pickOptions } from '../options/check.js';
import type { GivenOptions, Options } from '../options/option.js';
import { pathTo } from '../options/types.js';
import {
  BUDGET_OPTIONS,
  FORCE_OPTIONS,
  RUN_OPTIONS,
  type RunOptions,
  WORK_FOLDER_OPTIONS,
} from '../runtime/run-options.js';
import type { JobControls } from '../runtime/runner.js';

export const REPORT_OPTIONS = {
  report: { type: pathTo('file'), help: 'also write an HTML report' },
} satisfies Options;

export const MODEL_OPTIONS = {
  model: { type: pathTo('file'), help: 'also write the ensemble of eus-local, eus-extreme or rus' },
} satisfies Options;

export const TEST_FILE_OPTIONS = {
  test: { type: pathTo('file'), help: 'test on this file instead of on folds' },
} satisfies Options;

const INSPECT = { ...READING_OPTIONS, ...RUN_OPTIONS };
export const RESAMPLE_FILE = {
  ...INSPECT,
  ...RESAMPLE_OPTIONS,
  ...MODEL_OPTIONS,
  ...REPORT_OPTIONS,
};
export const SHRINK = { ...INSPECT, ...SHRINK_OPTIONS, ...REPORT_OPTIONS };
export const EVALUATE = {
  ...INSPECT,
  ...EVALUATE_OPTIONS,
  ...TEST_FILE_OPTIONS,
  ...REPORT_OPTIONS,
};

/** What a table in memory has no use for. */
export const FILE_ONLY_OPTIONS = {
  ...BUDGET_OPTIONS,
  ...FORMAT_OPTIONS,
  ...WORK_FOLDER_OPTIONS,
  ...FORCE_OPTIONS,
  ...MODEL_OPTIONS,
  ...REPORT_OPTIONS,
};

export interface CloudControls {
  /** Runs the job on a deployed stack: `true` for the one named Evenkeel, or another's name. */
  cloud?: boolean | string;
  /** Gets a cloud job's id as soon as it has one. */
  onJob?: (jobId: string) => void;
}

/** The flags of `evenkeel resample` in camel case, and `steps`. */
export interface ResampleFileOptions
  extends GivenOptions<typeof RESAMPLE_FILE>,
    JobControls,
    CloudControls {}

/** Those of `ResampleFileOptions` that do not concern files. */
export interface ResampleOptions
  extends Omit<ResampleFileOptions, keyof typeof FILE_ONLY_OPTIONS | keyof CloudControls> {}

/** The flags of `evenkeel shrink` in camel case. */
export interface ShrinkOptions extends GivenOptions<typeof SHRINK>, JobControls, CloudControls {}

/** The flags of `evenkeel evaluate` in camel case. */
export interface EvaluateOptions
  extends GivenOptions<typeof EVALUATE>,
    JobControls,
    CloudControls {}

export interface ParsedOptions {
  settings: Settings;
  run: RunOptions;
  /** The further files that the options name. */
  paths: { model?: string; report?: string; test?: string };
}

export function parseReadOptions(options: unknown): ParsedOptions {
  const checked = checkOptions(INSPECT, options);
  return { settings: baseSettings(checked), run: pickOptions(checked, RUN_OPTIONS), paths: {} };
}

export function parseResampleOptions(options: unknown): ParsedOptions {
  const { model, report, ...checked } = checkOptions(RESAMPLE_FILE, options);
  const settings = resampleSettings(checked, model !== undefined);
  return { settings, run: pickOptions(checked, RUN_OPTIONS), paths: { model, report } };
}

export function parseShrinkOptions(options: unknown): ParsedOptions {
  const { report, ...checked } = checkOptions(SHRINK, options);
  return {
    settings: shrinkSettings(checked),
    run: pickOptions(checked, RUN_OPTIONS),
    paths: { report },
  };
}

export function parseEvaluateOptions(options: unknown): ParsedOptions {
  const { test, report, ...checked } = checkOptions(EVALUATE, options);
  const settings = evaluateSettings(checked, test !== undefined);
  return { settings, run: pickOptions(checked, RUN_OPTIONS), paths: { test, report } };
}
