import * as z from 'zod/mini';
import { type MethodName, methodNamed } from '../../methods/registry.js';
import { pickOptions } from '../../options/check.js';
import {
  type CheckedOptions,
  invalidOption,
  type Options,
  type OptionType,
  withDefaults,
} from '../../options/option.js';
import { onOff, textual } from '../../options/types.js';
import { NEW_IDS } from '../../stages/output/new-ids.js';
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
  type READING_OPTIONS,
  SAMPLING_OPTIONS,
  type Settings,
} from '../settings/settings.js';

type GivenStep = MethodName | ({ method: MethodName } & GivenMethodOptions);

const steps: OptionType<unknown[], GivenStep[]> = textual(
  'steps',
  z
    .array(z.custom<GivenStep>(), { error: 'must be a list of steps' })
    .check(z.minLength(1, { error: 'must hold a step' })),
);

export const CHAIN_OPTIONS = {
  method: { ...METHOD_NAME, short: 'm', default: 'smote' },
} satisfies Options;

export const ROW_OPTIONS = {
  provenance: { type: onOff, default: false, help: 'add _source_row, _neighbor_row and _gap' },
  newIds: NEW_IDS,
  shuffle: { type: onOff, default: false, help: 'write the rows in a random order, by --seed' },
} satisfies Options;

/** All that decides a resampling's rows, once the table is read. */
export const RESAMPLE_OPTIONS = {
  ...CHAIN_OPTIONS,
  steps: {
    type: steps,
    help: 'a chain as a list, in place of method; programs and job files only',
  },
  ...SAMPLING_OPTIONS,
  ...ROW_OPTIONS,
} satisfies Options;

export function resampleSettings(
  checked: CheckedOptions<typeof RESAMPLE_OPTIONS & typeof READING_OPTIONS>,
  withModel: boolean,
): Settings {
  if (checked.method !== undefined && checked.steps)
    throw invalidOption('Give either a method or a list of steps, not both.');
  const { method, provenance, newIds, shuffle } = withDefaults(RESAMPLE_OPTIONS, checked);
  const chain = checked.steps?.map(parseStep) ?? parseChain(method);
  const shared = { ...pickOptions(checked, METHOD_OPTIONS), scale: checked.scale };
  const [ownSteps] = shareOptions([chain], { ...shared, model: withModel || undefined });
  if (checked.newIds && ownSteps.every((step) => methodNamed(step.method).effect !== 'raise'))
    throw invalidOption('--new-ids has no effect, since no method here adds rows. Drop it.');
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
