// What is drawn is a unit: a row, the rows that share a key, or a group. Its rows share one draw.

import { mention, say } from '../messages.js';
import { type CheckedOptions, invalidOption, type Options } from '../options/option.js';
import { columnName, columnNames, wholeNumber } from '../options/types.js';

export const DEFAULT_FLOOR = { most: 10, least: 2 };

export const UNIT_OPTIONS = {
  group: {
    type: columnName,
    help: 'keep or drop whole the rows that share a value of this column',
  },
  strata: { type: columnNames, help: 'keep some rows for every value of these columns' },
  strataFloor: {
    type: wholeNumber(1, 10_000),
    help: 'the fewest rows, or groups, that a class keeps in each stratum',
    defaultHelp: `${DEFAULT_FLOOR.least} to ${DEFAULT_FLOOR.most}`,
  },
  key: { type: columnNames, help: "draw by these cells, and not by a row's position" },
} satisfies Options;

export type Units = CheckedOptions<typeof UNIT_OPTIONS>;

/** Undefined where single rows are drawn by their positions. */
export function unitsOf({ group, strata, strataFloor, key }: Units): Units | undefined {
  return group !== undefined || strata || key ? { group, strata, strataFloor, key } : undefined;
}

/** The floor is chosen once the strata are counted, and is never more than this. */
export function greatestFloor({ strataFloor, group }: Units): number {
  return strataFloor ?? (group === undefined ? DEFAULT_FLOOR.most : DEFAULT_FLOOR.least);
}

export function checkUnits(options: Units & { offsets?: boolean }): void {
  const { group, strata, strataFloor, key, offsets } = options;
  if (strata?.length === 0 || key?.length === 0)
    throw invalidOption(say`${mention(key?.length === 0 ? 'key' : 'strata')} must name a column.`);
  if (strataFloor !== undefined && !strata)
    throw invalidOption(say`{strataFloor} has no effect without {strata}. Drop it, or add that.`);
  if (group !== undefined && key)
    throw invalidOption(say`{key} has no effect with {group}, whose value is the key. Drop it.`);
  if (group !== undefined && offsets)
    throw invalidOption(
      say`{offsets} needs a row's chance to follow from its own features, and with {group} it follows from the others' too. Drop it, and train with _weight.`,
    );
}
