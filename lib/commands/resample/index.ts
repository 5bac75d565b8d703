import * as z from 'zod/mini';
import { say } from '../../messages.js';
import { type MethodName, methodNamed } from '../../methods/registry.js';
import { pickOptions } from '../../options/check.js';
import {
  type CheckedOptions,
  invalidOption,
  type OptionType,
  withDefaults,
} from '../../options/option.js';
import { onOff, textual } from '../../options/types.js';
import { NEW_IDS } from '../../stages/output/new-ids.js';
import { type Command, defineCommand, type OptionsOf } from '../command.js';
import { FORCE_OPTIONS, MODEL_OPTIONS, REPORT_OPTIONS } from '../file-options.js';
import {
  formatChain,
  METHOD_NAME,
  parseChain,
  parseStep,
  shareOptions,
} from '../settings/chains.js';
import { type GivenMethodOptions, METHOD_OPTIONS } from '../settings/method-options.js';
import {
  baseSettings,
  READING_OPTIONS,
  SAMPLING_OPTIONS,
  type Settings,
} from '../settings/settings.js';
import { planResampling } from './plan.js';
import { showResampling } from './show.js';

type GivenStep = MethodName | ({ method: MethodName } & GivenMethodOptions);

const steps: OptionType<unknown[], GivenStep[]> = textual(
  'steps',
  z
    .array(z.custom<GivenStep>(), { error: 'must be a list of steps' })
    .check(z.minLength(1, { error: 'must hold a step' })),
);

const GROUPS = {
  Output: {
    ...FORCE_OPTIONS,
    provenance: { type: onOff, default: false, help: 'add _source_row, _neighbor_row and _gap' },
    newIds: NEW_IDS,
    shuffle: {
      type: onOff,
      default: false,
      help: say`write the rows in a random order, by {seed}`,
    },
    ...MODEL_OPTIONS,
    ...REPORT_OPTIONS,
  },
  Method: {
    method: { ...METHOD_NAME, short: 'm', default: 'smote' },
    steps: {
      type: steps,
      help: 'a chain as a list, in place of method; programs and job files only',
      noFlag: true,
    },
    ...SAMPLING_OPTIONS,
  },
  Reading: READING_OPTIONS,
} satisfies Command['groups'];

export const resample = defineCommand({
  name: 'resample',
  about: 'write a balanced copy of a table; paths may be s3:// URLs',
  examples: [
    'resample data.csv --label fraud -o balanced.csv',
    'resample data.csv --method rus --ratio 0.5 -o smaller.csv',
    'resample s3://bucket/big.csv -o s3://bucket/output/big.csv --cloud',
  ],
  arguments: ['input'],
  groups: GROUPS,
  writes: ['output', 'model', 'report'],
  hasDryRun: true,
  settings,
  plan: planResampling,
  show: (summary) => showResampling(summary.method, summary),
});

function settings(checked: CheckedOptions<OptionsOf<typeof GROUPS>>): Settings {
  if (checked.method !== undefined && checked.steps)
    throw invalidOption('Give either a method or a list of steps, not both.');
  const { method, provenance, newIds, shuffle } = withDefaults(resample.options, checked);
  const chain = checked.steps?.map(parseStep) ?? parseChain(method);
  const shared = { ...pickOptions(checked, METHOD_OPTIONS), scale: checked.scale };
  const [ownSteps] = shareOptions([chain], { ...shared, model: checked.model ? true : undefined });
  if (checked.newIds && ownSteps.every((step) => methodNamed(step.method).effect !== 'raise'))
    throw invalidOption(say`{newIds} has no effect, since no method here adds rows. Drop it.`);
  return {
    ...baseSettings(checked),
    steps: ownSteps,
    provenance,
    newIds,
    shuffle,
    given: {
      method: formatChain(chain),
      ...shared,
      provenance,
      only: checked.only,
      weights: checked.weights,
      newIds: checked.newIds,
      shuffle: checked.shuffle,
    },
  };
}
