// `shrink` is a preset of `resample`, with the same plan.

import { guided } from '../methods/undersampling/guided.js';
import type { CheckedOptions, Options } from '../options/option.js';
import { RESAMPLE_OPTIONS, ROW_OPTIONS, resampleSettings } from './resample/index.js';
import type { READING_OPTIONS, Settings } from './settings/settings.js';

const { quality, maxRows, group, strata, strataFloor, key, scores } = guided.options;

export const SIZE_OPTIONS = {
  quality: { ...quality, help: "the share of all rows' average precision to keep" },
  maxRows,
} satisfies Options;

export const SHRINK_OPTIONS = {
  ...SIZE_OPTIONS,
  group,
  strata,
  strataFloor,
  key,
  scores,
  only: RESAMPLE_OPTIONS.only,
  seed: RESAMPLE_OPTIONS.seed,
  provenance: ROW_OPTIONS.provenance,
  shuffle: ROW_OPTIONS.shuffle,
} satisfies Options;

export function shrinkSettings(
  checked: CheckedOptions<typeof SHRINK_OPTIONS & typeof READING_OPTIONS>,
): Settings {
  const offsets = checked.group === undefined;
  return resampleSettings({ ...checked, method: 'guided', ratio: 'auto', offsets }, false);
}
