import type { ClassifierName } from '../../classifiers/classifiers.js';
import { CHOICE_OPTIONS } from '../../formats/filter/options.js';
import { parseCondition } from '../../formats/filter/parse.js';
import { FORMAT_OPTIONS } from '../../formats/options.js';
import { mention, say } from '../../messages.js';
import { pickOptions } from '../../options/check.js';
import {
  type CheckedOptions,
  invalidOption,
  type Options,
  withDefaults,
} from '../../options/option.js';
import { onOff, wholeNumber } from '../../options/types.js';
import type { ReadPlan } from '../../stages/blocks/read-plan.js';
import type { NewIds } from '../../stages/output/new-ids.js';
import { ONLY, parseOnly } from '../../stages/profile/only.js';
import { LABEL_OPTIONS } from '../../table/column-names.js';
import { TYPE_OPTIONS } from '../../table/infer.js';
import { SCALE, type Scale } from '../../table/points.js';
import { POSITIVE_OPTIONS } from '../../table/positive.js';
import type { Step } from './chains.js';
import { METHOD_OPTIONS } from './method-options.js';

/** Everything that decides a job's result, checked and with its defaults filled in. */
export interface Settings {
  read: CheckedOptions<typeof READING_OPTIONS>;
  steps: Step[];
  seed: number;
  scale: Scale;
  provenance: boolean;
  newIds: NewIds;
  shuffle: boolean;
  /** Whether every method's rows are to have weights. Those of some methods have them anyway. */
  weights: boolean;
  only?: ReadPlan['only'];
  comparison?: Comparison;
  /** The output is a table that is kept up to date. */
  incremental?: { refit: boolean };
  /** The options as they were given, but for `read`, to show the command in a report. */
  given: Record<string, unknown>;
}

export interface Candidate {
  name: string;
  steps: Step[];
}

export interface Comparison {
  candidates: Candidate[];
  /** Those to try at several sizes. */
  curve: Candidate[];
  classifiers: ClassifierName[];
  folds: number;
  repeats: number;
  group?: string;
  time?: string;
}

export const READING_OPTIONS = {
  ...LABEL_OPTIONS,
  ...POSITIVE_OPTIONS,
  ...CHOICE_OPTIONS,
  ...FORMAT_OPTIONS,
  ...TYPE_OPTIONS,
};

/** What `resample` and `evaluate` share. */
export const SAMPLING_OPTIONS = {
  ...METHOD_OPTIONS,
  only: ONLY,
  scale: SCALE,
  weights: {
    type: onOff,
    default: false,
    help: 'give each row a _weight, so that each class weighs what it did before',
  },
  seed: { type: wholeNumber(0), default: 0, help: 'the same seed gives the same rows' },
} satisfies Options;

/** The settings that every command has, with no step yet. */
export function baseSettings(
  checked: CheckedOptions<typeof READING_OPTIONS & typeof SAMPLING_OPTIONS>,
): Settings {
  const { seed, scale, weights, only } = withDefaults(SAMPLING_OPTIONS, checked);
  const read = pickOptions(checked, READING_OPTIONS);
  // Refused now, before a job starts.
  if (read.where !== undefined) parseCondition(read.where);
  for (const option of ['positive', 'columns'] as const)
    if (read[option]?.length === 0)
      throw invalidOption(say`${mention(option)} names nothing. Drop it.`);
  return {
    steps: [],
    seed,
    scale,
    provenance: false,
    newIds: 'copy',
    shuffle: false,
    weights,
    only: only === undefined ? undefined : parseOnly(only),
    given: {},
    read,
  };
}
