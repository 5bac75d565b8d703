import { isDeepStrictEqual } from 'node:util';
import { EvenkeelError } from '../../errors.js';
import { listOf, mention, say, type Text } from '../../messages.js';
import { DEFAULT_QUALITY } from '../../metrics/size-rule.js';
import { invalidOption, type Options } from '../../options/option.js';
import { onOff } from '../../options/types.js';
import type { Settings } from '../settings/settings.js';

export const INCREMENTAL_OPTIONS = {
  incremental: { type: onOff, help: 'keep a folder up to date: sample only new partitions' },
  refit: { type: onOff, help: say`with {incremental}, learn a new sampler first` },
} satisfies Options;

const ALONE = 'each row is drawn by itself';
/** By option, why it cannot hold. */
const CONFLICTS: Record<string, Text> = {
  maxRows: 'the output grows with each partition',
  group: ALONE,
  strata: ALONE,
  only: say`partitions need not have such rows, and {where} can choose them`,
  report: 'a run sees only the new partitions',
  force: say`a run replaces just the partitions that have changed`,
};

export function incrementalSettings(
  checked: Record<string, unknown>,
): Pick<Settings, 'incremental'> {
  if (!checked.incremental) {
    if (checked.refit)
      throw invalidOption(say`{refit} has no effect without {incremental}. Add that.`);
    return {};
  }
  const conflict = Object.keys(CONFLICTS).find((name) => checked[name]);
  if (conflict)
    throw invalidOption(
      say`${mention(conflict)} does not go with {incremental}, since ${CONFLICTS[conflict]}. Drop it.`,
    );
  return { incremental: { refit: Boolean(checked.refit) } };
}

/** The options that decide the rows, as a sampler stores them. */
export function optionsToSave({
  read,
  steps,
  seed,
  provenance,
  shuffle,
}: Settings): Record<string, unknown> {
  const [{ quality = DEFAULT_QUALITY, key, scores }] = steps;
  const switches = { provenance: provenance || undefined, shuffle: shuffle || undefined };
  return JSON.parse(JSON.stringify({ ...read, quality, key, scores, seed, ...switches }));
}

/** Partitions that differ in one of these cannot be trained on together. */
const LASTING = ['label', 'positive', 'weightColumn'];

export function refuseOtherOptions(
  output: string,
  saved: Record<string, unknown>,
  settings: Settings,
): void {
  const given = optionsToSave(settings);
  const differing = Object.keys({ ...saved, ...given }).filter(
    (name) =>
      !isDeepStrictEqual(saved[name], given[name]) &&
      (!settings.incremental?.refit || LASTING.includes(name)),
  );
  if (differing.length === 0) return;
  const was = differing.map((name) =>
    saved[name] === undefined
      ? say`no ${mention(name)}`
      : mention(name, saved[name] === true ? undefined : String(saved[name])),
  );
  const otherwise = differing.some((name) => LASTING.includes(name))
    ? 'write to a new folder'
    : say`pass {refit} to go on with the new ones`;
  throw new EvenkeelError(
    'INVALID_OPTION',
    say`${output} was sampled with ${listOf(was)}. Give the same options, or ${otherwise}.`,
  );
}
