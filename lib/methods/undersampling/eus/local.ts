import { message } from '../../../messages.js';
import { count } from '../../../wording.js';
import type { MethodContext, Selection } from '../../context.js';
import { defineMethod } from '../../method.js';
import { partitionCount, partitionRows } from '../partitions.js';
import { LOCAL_OPTIONS, type LocalOptions } from './options.js';
import { localEusTask } from './partition-task.js';
import {
  type EusClasses,
  type RoundResult,
  readEusClasses,
  resizeSelection,
  runRound,
} from './rounds.js';

/** With fewer minority rows than this, partitions get a warning. */
const MIN_MINORITY_ROWS = 10;
/** Evolution only pulls towards the target. Past this share of it, the count is corrected by seed. */
const TOLERANCE = 0.2;

/** EUS-ImbBD (Triguero et al., 2015): both classes are partitioned, and each partition evolves alone. */
export const eusLocal = defineMethod({
  name: 'eus-local',
  about: 'evolve a selection of majority rows in each partition of both classes',
  effect: 'lower',
  options: LOCAL_OPTIONS,
  usesDistances: true,
  trainsModel: true,
  tasks: [localEusTask],
  async run(context, options): Promise<void> {
    const classes = await readEusClasses(context, options);
    if (!classes) return;
    const { partitions, selected, convergence, trees } = await evolvePartitions(
      context,
      classes,
      options,
    );
    const each = classes.minority.pool.length / partitions;
    if (partitions > 1 && each < MIN_MINORITY_ROWS) {
      context.planner.warn(
        message`THIN_PARTITIONS: Each of the ${count(partitions)} partitions has about ${Number(each.toPrecision(2))} minority rows, too few to guide a selection. Use eus-extreme, which gives each the whole minority.`,
      );
    }
    context.record({ convergence, trees });
    const selections: Selection[] = [];
    for (const [other, { label, pool, target }] of classes.others.entries()) {
      if (!target) continue;
      selections.push({
        label,
        only: await resizeSelection(
          context,
          label,
          selected[other][0],
          pool,
          (1 - TOLERANCE) * target.after,
          (1 + TOLERANCE) * target.after,
        ),
      });
    }
    await context.keep(selections);
  },
});

export async function evolvePartitions(
  context: MethodContext,
  { minority, others }: EusClasses,
  options: LocalOptions,
  bestCount = 1,
): Promise<RoundResult & { partitions: number }> {
  const largest = Math.max(...others.map(({ pool }) => pool.length));
  const rowsEach = partitionRows(largest, minority.pool.length);
  const parts = partitionCount(largest, rowsEach, options.partitions, (message) =>
    context.planner.warn(message),
  );
  const settings = {
    minority: { ...minority, parts },
    others: others.map(({ target, ...partitioned }) => ({
      ...partitioned,
      parts,
      targetRows: target && target.after / parts,
    })),
    broadcast: false,
    mayDropMinority: false,
    bestCount,
    seed: [...context.seed, 'eus-local'],
  };
  return {
    ...(await runRound(context, parts, settings, options)),
    partitions: parts,
  };
}
