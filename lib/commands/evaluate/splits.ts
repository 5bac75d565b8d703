import type { Planner } from '../../engine/planner.js';
import { EvenkeelError } from '../../errors.js';
import { sequence } from '../../math/sequences.js';
import { message, say } from '../../messages.js';
import { classCounts, type Table } from '../../stages/blocks/table.js';
import { assignFolds, type Fold } from '../../stages/evaluate/folds.js';
import { placeGroups } from '../../stages/evaluate/groups.js';
import { cutTime } from '../../stages/evaluate/time.js';
import type { FileInput } from '../../stages/open/input.js';
import { requireTwoClasses } from '../../table/classes.js';
import { findColumn } from '../../table/column-names.js';
import { listed, plural, quoted } from '../../wording.js';
import { readClasses } from '../read.js';
import { READ_ALL_VALUES } from '../read-plan.js';
import type { Comparison, Settings } from '../settings/settings.js';

export async function crossValidation(
  planner: Planner,
  table: Table,
  { comparison, seed }: Settings,
): Promise<Fold[]> {
  const { folds, repeats, group, time } = comparison as Comparison;
  const [, second, ...rest] = classCounts(table);
  if (second.count < folds) {
    throw new EvenkeelError(
      'INVALID_OPTION',
      say`Class ${quoted(second.name)} has ${plural(second.count, 'row')}, too few to test in ${folds} folds. Lower {folds}, or add rows.`,
    );
  }
  const scarce = rest.filter(({ count }) => count < folds).map(({ name }) => name);
  if (scarce.length > 0)
    planner.warn(
      message`CLASS_NOT_IN_EVERY_FOLD: The classes ${listed(scarce)} have fewer rows than there are folds, and are scored only in the folds that hold them.`,
    );
  const seeds = sequence(repeats).map((repeat) => [seed, repeat]);
  const names = table.schema.columns.map(({ name }) => name);
  const column = group === undefined ? undefined : findColumn(names, group, 'group');
  const cuts =
    time === undefined
      ? undefined
      : await cutTime(planner, table, findColumn(names, time, 'time'), folds);
  const placed =
    column === undefined ? [] : await placeGroups(planner, table, column, folds, seeds);
  const assigned = (
    await planner.each(seeds, (repeatSeed, branch, at) =>
      assignFolds(branch, table, {
        folds,
        seed: repeatSeed,
        time: cuts,
        group: column === undefined ? undefined : { column, placed: placed[at] },
      }),
    )
  ).flat();
  if (
    assigned.some((fold) =>
      [fold.training, fold.test].some(
        (side) => classCounts(side).filter(({ count }) => count > 0).length < 2,
      ),
    )
  ) {
    throw new EvenkeelError(
      'ONE_CLASS',
      cuts
        ? say`Some stretch of time holds only one class. Lower {folds}, or drop {time}.`
        : say`The rare rows lie in too few groups for every fold to have some. Lower {folds}, or drop {group}.`,
    );
  }
  return assigned;
}

export async function againstFile(
  planner: Planner,
  training: Table,
  input: FileInput,
  settings: Settings,
): Promise<Fold[]> {
  const { columns, label } = training.schema;
  const { table: test } = await readClasses(
    planner,
    input,
    { ...settings, read: { ...settings.read, label: columns[label].name } },
    { ...READ_ALL_VALUES, weights: true },
  );
  requireTwoClasses(classCounts(test), columns[label].name);
  if (test.weightedInput)
    planner.warn(
      message`TEST_ROWS_WEIGHTED: The rows of ${input.name} have weights, and the scores count them. Where a few rows stand for many, average precision comes out too high: test on whole rows if you can.`,
    );
  const unknown = test.classes.filter((name) => !training.classes.includes(name));
  if (unknown.length > 0)
    throw new EvenkeelError(
      'UNKNOWN_CLASS',
      `${input.name} has the labels ${listed(unknown)}, which the training file lacks. Check that both spell them alike.`,
    );
  return sequence((settings.comparison as Comparison).repeats).map(() => ({ training, test }));
}
