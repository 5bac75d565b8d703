import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import type { Source } from '../../formats/source.js';
import { RandomStream } from '../../math/random.js';
import { sequence } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { say } from '../../messages.js';
import type { Seed } from '../../methods/context.js';
import { UNLABELLED } from '../../table/classes.js';
import { plural, quoted } from '../../wording.js';
import { BlockReader } from '../blocks/reader.js';
import { type Block, classCounts, labelsOf, type Table } from '../blocks/table.js';

/** With more groups than this, chance alone balances the folds. */
const MAX_PLACED_GROUPS = 50_000;

/** A group's code, and its rows by class. */
type Group = [code: number, counts: number[]];

export const countGroupsTask = defineTask(
  'count-groups',
  'read',
  async (
    { source, column }: { source: Source; column: number },
    block: Block,
    { scratch },
  ): Promise<Group[] | null> => {
    const codes = await new BlockReader(scratch, source).features(block.span, [
      { column, categorical: true },
    ]);
    const groups = new Map<number, number[]>();
    for (const [row, label] of (await labelsOf(scratch, block)).entries()) {
      if (label >= UNLABELLED || Number.isNaN(codes[row])) continue;
      if (!groups.has(codes[row]))
        groups.set(
          codes[row],
          block.counts.map(() => 0),
        );
      (groups.get(codes[row]) as number[])[label]++;
      if (groups.size > MAX_PLACED_GROUPS) return null;
    }
    return [...groups];
  },
);

/** For each repeat, each group's fold. It is empty where the groups are too many to place one by one. */
export function placeGroups(
  planner: Planner,
  table: Table,
  column: number,
  folds: number,
  seeds: Seed[],
): Promise<[code: number, fold: number][][]> {
  const { source, blocks, schema } = table;
  return planner.reduce(countGroupsTask, { source, column }, blocks, async (results) => {
    const groups = new Map<number, number[]>();
    for await (const found of results) {
      for (const [code, counts] of found ?? [])
        groups.set(
          code,
          counts.map((rows, label) => rows + (groups.get(code)?.[label] ?? 0)),
        );
      if (!found || groups.size > MAX_PLACED_GROUPS) return seeds.map(() => []);
    }
    if (groups.size < folds) {
      throw new EvenkeelError(
        'INVALID_OPTION',
        say`{group}: column ${quoted(schema.columns[column].name)} has ${plural(groups.size, 'group')}, too few for ${folds} folds. Lower {folds}.`,
      );
    }
    const totals = classCounts(table).map(({ count }) => count);
    return seeds.map((seed) =>
      place([...groups], totals, folds, new RandomStream(...seed, 'groups')),
    );
  });
}

/** Greedy: the groups with the largest share of a class go first, each to the fold that has least of its classes. */
function place(
  groups: Group[],
  totals: number[],
  folds: number,
  stream: RandomStream,
): [number, number][] {
  const filled = sequence(folds).map(() => totals.map(() => 0));
  const shares = stream.shuffle(groups).map(([code, counts]) => ({
    code,
    byClass: counts.map((rows, label) => rows / totals[label]),
  }));
  return shares
    .sort((a, b) => Math.max(...b.byClass) - Math.max(...a.byClass))
    .map(({ code, byClass }) => {
      const crowding = filled.map((fold) =>
        sum(fold.map((share, label) => share * (byClass[label] + 1e-9))),
      );
      const fold = crowding.indexOf(Math.min(...crowding));
      filled[fold] = filled[fold].map((share, label) => share + byClass[label]);
      return [code, fold];
    });
}
