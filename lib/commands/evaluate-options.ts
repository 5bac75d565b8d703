import * as z from 'zod/mini';
import { CLASSIFIER_NAMES } from '../classifiers/classifiers.js';
import {
  type CheckedOptions,
  invalidOption,
  type Options,
  type OptionType,
  withDefaults,
} from '../option.js';
import { columnName, commaSeparated, oneOf, wholeNumber } from '../option-types.js';
import { parseChain, shareOptions } from '../options/chains.js';
import { pickOptions } from '../options/check.js';
import { METHOD_OPTIONS } from '../options/method-options.js';
import {
  baseSettings,
  type READING_OPTIONS,
  SAMPLING_OPTIONS,
  type Settings,
} from '../options/settings.js';

const chains = commaSeparated(
  'names',
  z.pipe(
    z.union([z.string(), z.array(z.string())], { error: 'must be a list of methods' }),
    z.transform((given) => (typeof given === 'string' ? given.split(',') : given)),
  ),
) as OptionType<string[]>;

export const COMPARISON_OPTIONS = {
  methods: {
    type: chains,
    default: ['rus', 'smote'],
    help: 'methods or chains, comma-separated; no resampling is always included',
  },
  classifier: { type: oneOf(CLASSIFIER_NAMES), default: 'tree', help: CLASSIFIER_NAMES.join(', ') },
  folds: { type: wholeNumber(2, 100), default: 5, help: 'stratified folds' },
  repeats: { type: wholeNumber(1, 100), default: 1, help: 'times to repeat the cross-validation' },
  group: { type: columnName, help: 'keep equal values of this column within one fold' },
} satisfies Options;

export const EVALUATE_OPTIONS = { ...COMPARISON_OPTIONS, ...SAMPLING_OPTIONS };

export function evaluateSettings(
  checked: CheckedOptions<typeof EVALUATE_OPTIONS & typeof READING_OPTIONS>,
  withTestFile: boolean,
): Settings {
  const { methods, classifier, folds, repeats, group } = withDefaults(COMPARISON_OPTIONS, checked);
  if (withTestFile && (checked.folds !== undefined || group !== undefined))
    throw invalidOption('--folds and --group have no effect with --test. Drop them.');
  // No resampling is always a baseline.
  const names = [...new Set(methods.map((name) => name.trim()))].filter((name) => name !== 'none');
  const shared = { ...pickOptions(checked, METHOD_OPTIONS), scale: checked.scale };
  const steps = shareOptions(names.map(parseChain), shared);
  const candidates = names.map((name, at) => ({ name, steps: steps[at] }));
  return {
    ...baseSettings(checked),
    comparison: { candidates, classifier, folds, repeats, group },
    given: {
      ...pickOptions(checked, COMPARISON_OPTIONS),
      methods: ['none', ...names],
      ...shared,
      weights: checked.weights,
    },
  };
}
