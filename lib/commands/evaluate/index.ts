import * as z from 'zod/mini';
import { CLASSIFIER_NAMES, type ClassifierName } from '../../classifiers/classifiers.js';
import { say } from '../../messages.js';
import { methodNamed } from '../../methods/registry.js';
import { pickOptions } from '../../options/check.js';
import {
  type CheckedOptions,
  invalidOption,
  type Options,
  type OptionType,
  withDefaults,
} from '../../options/option.js';
import {
  columnName,
  commaSeparated,
  oneOf,
  onOff,
  pathTo,
  wholeNumber,
} from '../../options/types.js';
import { defineCommand, type OptionsOf } from '../command.js';
import { FORCE_OPTIONS, REPORT_OPTIONS } from '../file-options.js';
import { parseChain, shareOptions } from '../settings/chains.js';
import { METHOD_OPTIONS } from '../settings/method-options.js';
import {
  baseSettings,
  type Candidate,
  READING_OPTIONS,
  SAMPLING_OPTIONS,
  type Settings,
} from '../settings/settings.js';
import { planEvaluation } from './plan.js';
import { showEvaluation } from './show.js';

const chains = commaSeparated(
  'names',
  z.pipe(
    z.union([z.string(), z.array(z.string())], { error: 'must be a list of methods' }),
    z.transform((given) => (typeof given === 'string' ? given.split(',') : given)),
  ),
) as OptionType<string[]>;

const classifier = oneOf(CLASSIFIER_NAMES).schema;
const classifiers = commaSeparated(
  'names',
  z.pipe(
    z.transform(
      (given: ClassifierName | `${ClassifierName},${string}` | ClassifierName[]): unknown =>
        typeof given === 'string' ? given.split(',').map((name) => name.trim()) : given,
    ),
    z
      .array(classifier, { error: 'must be a list of classifiers' })
      .check(z.minLength(1, { error: 'must name a classifier' })) as z.ZodMiniType<
      ClassifierName[]
    >,
  ),
);

const COMPARISON_OPTIONS = {
  methods: {
    type: chains,
    default: ['rus', 'smote'],
    help: 'methods or chains, comma-separated; no resampling is always included',
  },
  classifier: {
    type: classifiers,
    default: ['tree', 'boost'],
    help: `${CLASSIFIER_NAMES.join(', ')}; comma-separated`,
  },
  folds: { type: wholeNumber(2, 100), default: 5, help: 'stratified folds' },
  repeats: { type: wholeNumber(1, 100), default: 1, help: 'times to repeat the cross-validation' },
  group: { type: columnName, help: 'keep equal values of this column within one fold' },
  time: { type: columnName, help: 'test each fold on rows later than those that it trains on' },
  curve: {
    type: onOff,
    defaultHelp: 'all but the evolutionary',
    help: 'try each undersampler at several sizes',
    negatedHelp: 'try no further sizes',
  },
} satisfies Options;

/** Here --group cuts the folds. A method takes a group of its own in its name, as in rus:group=session. */
const { group: _, ...TRIAL_OPTIONS } = SAMPLING_OPTIONS;

const GROUPS = {
  Comparison: {
    ...COMPARISON_OPTIONS,
    test: { type: pathTo('file'), help: 'test on this file instead of on folds' },
    ...REPORT_OPTIONS,
    ...FORCE_OPTIONS,
  },
  Method: TRIAL_OPTIONS,
  Reading: READING_OPTIONS,
};

export const evaluate = defineCommand({
  name: 'evaluate',
  about: 'compare methods by cross-validation, and say whether resampling helps',
  examples: ['evaluate data.csv --methods rus,smote,eus-global --report report.html'],
  arguments: ['input'],
  groups: GROUPS,
  reads: ['test'],
  writes: ['report'],
  settings,
  plan: planEvaluation,
  show: showEvaluation,
});

function settings(checked: CheckedOptions<OptionsOf<typeof GROUPS>>): Settings {
  const withTestFile = checked.test !== undefined;
  const { methods, classifier, folds, repeats, group, time } = withDefaults(
    COMPARISON_OPTIONS,
    checked,
  );
  if (withTestFile && (checked.folds !== undefined || group !== undefined))
    throw invalidOption(say`{folds} and {group} have no effect with {test}. Drop them.`);
  if (time !== undefined && (withTestFile || group !== undefined || repeats > 1))
    throw invalidOption(
      say`{time} decides the folds alone. Drop it, or {test}, {group} and {repeats}.`,
    );
  // No resampling is always a baseline.
  const names = [...new Set(methods.map((name) => name.trim()))].filter((name) => name !== 'none');
  const { group: _folds, ...given } = pickOptions(checked, METHOD_OPTIONS);
  const shared = { ...given, scale: checked.scale };
  const steps = shareOptions(names.map(parseChain), shared);
  const candidates = names.map((name, at) => ({ name, steps: steps[at] }));
  return {
    ...baseSettings(checked),
    comparison: {
      candidates,
      curve: curveCandidates(candidates, checked),
      classifiers: [...new Set(classifier)],
      folds,
      repeats,
      group,
      time,
    },
    given: {
      ...pickOptions(checked, COMPARISON_OPTIONS),
      methods: ['none', ...names],
      ...shared,
      only: checked.only,
      weights: checked.weights,
    },
  };
}

/** The undersamplers to try at several sizes. Where the user named no methods, `guided` is among them. */
function curveCandidates(
  candidates: Candidate[],
  { curve, methods }: CheckedOptions<typeof COMPARISON_OPTIONS>,
): Candidate[] {
  if (curve === false) return [];
  const chosen = candidates.filter(({ steps }) => {
    const chain = steps.map(({ method }) => methodNamed(method));
    const slow = chain.some(({ options }) => 'evaluations' in options);
    return (
      chain.at(-1)?.effect === 'lower' &&
      chain.every(({ effect }) => effect !== 'raise') &&
      (curve || !slow)
    );
  });
  if (!methods) return [...chosen, { name: 'guided', steps: [{ method: 'guided' }] }];
  if (curve && chosen.length === 0)
    throw invalidOption(say`{curve} has no effect without an undersampler in {methods}. Drop it.`);
  return chosen;
}
