import { message, say } from '../../messages.js';
import { DEFAULT_QUALITY } from '../../metrics/size-rule.js';
import { invalidOption } from '../../options/option.js';
import { columnName, fraction, fractionOrAuto } from '../../options/types.js';
import { wantedCounts, withinBudget } from '../budget.js';
import { defineMethod } from '../method.js';
import { OFFSET_OPTIONS, ROW_BUDGET_OPTIONS, TARGET_OPTIONS } from '../shared-options.js';
import { minoritySize, targetsAt } from '../targets.js';
import { checkUnits, UNIT_OPTIONS } from '../units.js';

const DEFAULT_RATIO = 0.25;

/** After local case-control sampling (Fithian and Hastie, 2014) and negative sampling (Wang et al., 2021). */
export const guided = defineMethod({
  name: 'guided',
  about: 'keep the majority rows that a model can learn most from, with weights',
  effect: 'lower',
  options: {
    ...TARGET_OPTIONS,
    ratio: {
      type: fractionOrAuto,
      help: say`${TARGET_OPTIONS.ratio.help}, or auto for the smallest size that keeps {quality}`,
      defaultHelp: String(DEFAULT_RATIO),
    },
    quality: {
      type: fraction,
      default: DEFAULT_QUALITY,
      help: say`the share of the average precision that {ratio=auto} must keep`,
    },
    ...ROW_BUDGET_OPTIONS,
    ...OFFSET_OPTIONS,
    ...UNIT_OPTIONS,
    scores: {
      type: columnName,
      help: "your own model's probabilities of the rare class, in place of a pilot",
    },
  },
  scaleInvariant: true,
  needsWeights: true,
  unbiased: true,
  traitsWith: ({ scores, ratio }) =>
    scores === undefined || ratio === 'auto'
      ? { choosesSize: ratio === 'auto' }
      : { ignoresFeatures: true, scaleInvariant: false },
  check(options) {
    if (options.quality !== undefined && options.ratio !== 'auto')
      throw invalidOption(say`{quality} has no effect without {ratio=auto}. Drop it, or add that.`);
    checkUnits(options);
  },
  async run(context, options): Promise<void> {
    const { planner, classes } = context;
    const { ratio, target, maxRows, quality } = options;
    const request = { ...options, guided: true };
    if (ratio === 'auto') return context.keepSample({ ...request, size: { quality } });
    const present = minoritySize(classes) / Math.max(...classes.map(({ count }) => count));
    if (ratio === undefined && !target && !maxRows && present > DEFAULT_RATIO)
      return planner.warn(
        message`RATIO_ALREADY_MET: The classes are at a ratio of ${present.toPrecision(2)} already, so guided keeps every row. Give a higher {ratio} to drop some.`,
      );
    const wanted = wantedCounts(classes, { ratio, target, maxRows }, DEFAULT_RATIO);
    const counts = withinBudget(context, wanted, maxRows);
    if (targetsAt(classes, counts).length > 0)
      await context.keepSample({ ...request, size: { counts } });
  },
});
