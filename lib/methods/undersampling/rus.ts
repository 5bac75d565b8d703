import { log } from '../../kernels/math-kernel.js';
import { say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import { fraction, onOff } from '../../options/types.js';
import { wantedCounts, withinBudget } from '../budget.js';
import { defineMethod } from '../method.js';
import { OFFSET_OPTIONS, ROW_BUDGET_OPTIONS, TARGET_OPTIONS } from '../shared-options.js';
import { targetsAt } from '../targets.js';
import { checkUnits, UNIT_OPTIONS, unitsOf } from '../units.js';
import { PARTITIONS } from './partitions.js';
import { randomTreesTask, trainRandomTrees } from './random-trees.js';
import { drawRepeatsTask, sampleWithReplacement } from './replacement.js';

export const rus = defineMethod({
  name: 'rus',
  about: 'keep a uniform sample of the majority rows',
  effect: 'lower',
  options: {
    ...TARGET_OPTIONS,
    ratio: { type: fraction, help: TARGET_OPTIONS.ratio.help, defaultHelp: '1' },
    ...ROW_BUDGET_OPTIONS,
    ...OFFSET_OPTIONS,
    ...UNIT_OPTIONS,
    replacement: { type: onOff, default: false, help: 'let a row be drawn more than once' },
    partitions: { ...PARTITIONS, help: say`trees for {model}` },
  },
  unbiased: true,
  staysSparse: true,
  ignoresFeatures: true,
  trainsModel: true,
  traitsWith: ({ model, group, strata }) =>
    model
      ? { ignoresFeatures: false, staysSparse: false }
      : { needsWeights: group !== undefined || strata !== undefined },
  tasks: [drawRepeatsTask, randomTreesTask],
  check(options) {
    checkUnits(options);
    if (unitsOf(options) && (options.replacement || 'model' in options))
      throw invalidOption(
        say`${options.replacement ? say`{replacement}` : say`{model}`} draws single rows by their positions, and so takes no {group}, {strata} or {key}. Drop one of them.`,
      );
    if (options.partitions && !('model' in options))
      throw invalidOption(say`{partitions} has no effect on rus without {model}. Drop it.`);
    if (options.offsets && options.replacement)
      throw invalidOption(
        say`{offsets} holds only for rows that are drawn once. Drop it, or {replacement}.`,
      );
  },
  async run(context, options): Promise<void> {
    const { classes } = context;
    const counts = withinBudget(context, wantedCounts(classes, options, 1), options.maxRows);
    const targets = targetsAt(classes, counts);
    if (unitsOf(options) && targets.length > 0)
      return context.keepSample({ ...options, guided: false, size: { counts } });
    if (options.offsets)
      context.addOffsets(counts.map((rows, label) => log(rows / classes[label].count || 1)));
    if (options.model) await trainRandomTrees(context, targets, options.partitions);
    await (options.replacement
      ? sampleWithReplacement(context, targets)
      : context.keep(targets.map(({ label, after }) => ({ label, count: after }))));
  },
});
