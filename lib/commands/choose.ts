// Applies --where and --columns to an opened input. What comes after knows of neither.

import type { Planner } from '../engine/planner.js';
import { parseCondition } from '../formats/filter/parse.js';
import type { OpenedInput } from '../formats/input.js';
import type { ReadPlan } from '../stages/blocks/read-plan.js';
import { chooseColumns, columnChoiceOf } from '../stages/open/choose-columns.js';
import { chooseRows, type TestedColumn, testedColumns } from '../stages/open/choose-rows.js';
import { profileText } from '../stages/profile/text-columns.js';
import { type Column, isNumeric } from '../table/schema.js';
import type { Settings } from './settings/settings.js';

export async function choose(
  planner: Planner,
  opened: OpenedInput,
  options: Settings['read'],
  plan: ReadPlan,
): Promise<OpenedInput> {
  const { where, columns } = options;
  if (opened.isChosen || (where === undefined && !columns)) return opened;
  const { source, partitions } = opened;
  const condition = where === undefined ? undefined : parseCondition(where);
  // A misspelt name should not wait for a pass over the table.
  let tested = condition ? testedColumns(source, condition) : [];
  const choice = columns && columnChoiceOf(source, { ...options, columns }, plan);
  if (source.kind === 'text') {
    const found = await profileText(
      planner,
      opened,
      tested.map(({ column }) => column),
    );
    if (found === 'encoding')
      return choose(
        planner,
        await (opened.transcode as () => Promise<OpenedInput>)(),
        options,
        plan,
      );
    tested = tested.map((each) => typedAs(each, found[each.column]));
  }
  for (const each of tested)
    each.holdsTimes ||= partitions?.timed.includes(source.columns[each.column].name);
  let chosen: OpenedInput = { ...opened, transcode: undefined, isChosen: true };
  if (condition)
    chosen = await chooseRows(
      planner,
      chosen,
      { condition, tested },
      partitions?.skippedFiles ?? 0,
    );
  return choice ? chooseColumns(planner, chosen, choice) : chosen;
}

/** A stray word among numbers counts as missing, as it does everywhere. Integers beyond 64 bits stay text, and so exact. */
function typedAs(tested: TestedColumn, { type, storage, numbers }: Column): TestedColumn {
  if (storage !== 'text') return { ...tested, storage, holdsTimes: type === 'date' };
  if (type === 'date') return { ...tested, storage, holdsTimes: true };
  return { ...tested, storage: isNumeric(type) && numbers?.incomplete ? 'real' : 'words' };
}
