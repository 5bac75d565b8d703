import { invalidOption } from '../../options/option.js';
import { columnName, fraction, fractionOrAuto } from '../../options/types.js';
import { pilotTask, trainPilots } from '../../sampling/fit/pilots.js';
import { guideFromScores, ladderBinsTask } from '../../sampling/fit/user-scores.js';
import type { Guide } from '../../sampling/score/candidates.js';
import { chooseSize, sizeOfSample } from '../../sampling/size/index.js';
import { rungTask } from '../../sampling/size/rung.js';
import { keepByPriority, PRIORITY_TASKS } from '../../sampling/thresholds/index.js';
import { wantedCounts, withinBudget } from '../budget.js';
import type { MethodContext } from '../context.js';
import { defineMethod } from '../method.js';
import { OFFSET_OPTIONS, ROW_BUDGET_OPTIONS, TARGET_OPTIONS } from '../shared-options.js';
import { minoritySize, rareSize, targetsAt } from '../targets.js';
import { checkUnits, UNIT_OPTIONS } from '../units.js';

const DEFAULT_RATIO = 0.25;
const DEFAULT_QUALITY = 0.99;
/** A pilot whose ROC AUC is below this is little guide. */
const MIN_USEFUL_AUC = 0.65;

/** After local case-control sampling (Fithian and Hastie, 2014) and negative sampling (Wang et al., 2021). */
export const guided = defineMethod({
  name: 'guided',
  about: 'keep the majority rows that a model can learn most from, with weights',
  effect: 'lower',
  options: {
    ...TARGET_OPTIONS,
    ratio: {
      type: fractionOrAuto,
      help: `${TARGET_OPTIONS.ratio.help}, or auto for the smallest size that keeps --quality`,
      defaultHelp: String(DEFAULT_RATIO),
    },
    quality: {
      type: fraction,
      default: DEFAULT_QUALITY,
      help: 'the share of the average precision that --ratio auto must keep',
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
  tasks: [pilotTask, ladderBinsTask, rungTask, ...PRIORITY_TASKS],
  check(options) {
    if (options.quality !== undefined && options.ratio !== 'auto')
      throw invalidOption('--quality has no effect without --ratio auto. Drop it, or add that.');
    checkUnits(options);
  },
  async run(context, options): Promise<void> {
    const { planner, classes } = context;
    const { ratio, target, maxRows } = options;
    if (ratio === 'auto') {
      const guide = await guideFor(context, options, true);
      const { counts, sizing } = await chooseSize(context, guide, options);
      if (targetsAt(classes, counts).length > 0)
        await keepByPriority(context, guide, counts, options);
      const kept = context.classes.map(({ count }) => count);
      return context.record({ sizing: { ...sizing, ...sizeOfSample(classes, kept) } });
    }
    const present = minoritySize(classes) / Math.max(...classes.map(({ count }) => count));
    if (ratio === undefined && !target && !maxRows && present > DEFAULT_RATIO)
      return planner.warn(
        `The classes are at a ratio of ${present.toPrecision(2)} already, so guided keeps every row. Give a higher --ratio to drop some.`,
      );
    const wanted = wantedCounts(classes, { ratio, target, maxRows }, DEFAULT_RATIO);
    const counts = withinBudget(context, wanted, maxRows);
    if (targetsAt(classes, counts).length > 0)
      await keepByPriority(context, await guideFor(context, options, false), counts, options);
  },
});

async function guideFor(
  context: MethodContext,
  { scores, key }: { scores?: string; key?: string[] },
  forLadder: boolean,
): Promise<Guide> {
  const rare = rareSize(context.classes);
  const guide = await (scores === undefined
    ? trainPilots(context, rare, key)
    : guideFromScores(context, rare, scores, forLadder));
  const { rocAuc } = guide;
  if (rocAuc === null || rocAuc < MIN_USEFUL_AUC) {
    const found =
      rocAuc === null
        ? `has too few rare rows to ${scores === undefined ? 'learn from' : 'be judged on'}`
        : `finds little that tells the classes apart (ROC AUC ${rocAuc.toFixed(2)})`;
    context.planner.warn(
      `The ${scores === undefined ? 'pilot model' : 'model behind --scores'} ${found}, so guided is hardly better than rus --weights here.`,
    );
  }
  return guide;
}
