// Resampling changes the classes' shares, and so the probabilities that a model learns.

import type { Planner } from '../engine/planner.js';
import { sum } from '../math/statistics.js';
import { className, classNames, type Message, message, say, type Text } from '../messages.js';
import { methodOf } from '../methods/registry.js';
import { minoritySize, tinyClasses } from '../methods/targets.js';
import type { OffsetColumn } from '../stages/blocks/offset-columns.js';
import { classCounts, type Table } from '../stages/blocks/table.js';
import { classWeightTotals } from '../stages/blocks/weights.js';
import { attacherOf } from '../stages/output/write.js';
import { type ClassCount, RARE_SHARE } from '../table/classes.js';
import { OFFSET_COLUMN, WEIGHT_COLUMN } from '../table/column-names.js';
import { count, plural, printable } from '../wording.js';
import type { Job } from './job.js';
import type { OutputPlan } from './output-plan.js';
import type { Step } from './settings/chains.js';
import type { Summary } from './summary.js';

/** Below this, the odds have moved by less than a twentieth. */
const MIN_NOTED_SHIFT = 0.05;
const REVERSED_BELOW = 0.9;
export const LATER_CLASS = 'the later class in sorted order';

export function classChanges(before: Table, after: Table): Summary['classes'] {
  const [was, is] = [before, after].map((table) => classCounts(table).map(({ count }) => count));
  const totals = classWeightTotals(before);
  return before.classes.map((name, label) => ({
    name,
    before: was[label],
    after: is[label],
    priorShift:
      is[label] > 0 ? Math.log((totals[label] * sum(is)) / (is[label] * sum(totals))) : null,
  }));
}

export function groupNotes(groups: Summary['groups'], steps: readonly Step[]): Message[] {
  const notes: Message[] = [];
  if (groups)
    notes.push(
      message`WHOLE_GROUPS: Whole groups make ${plural(groups.keptRows, 'row')}, where ${count(groups.wantedRows)} were aimed at. ${plural(groups.rowsBesideRare, 'common row stays', 'common rows stay')} for sharing a group with a rare one.`,
    );
  if (steps.some((step) => step.group !== undefined && methodOf(step).choosesSize))
    notes.push(
      message`GROUPS_WITHOUT_OFFSETS: A row's chance follows from its whole group, so the rows get weights alone, and no offsets. The ladder draws single rows, so the quality of whole groups may differ.`,
    );
  return notes;
}

/** Whether Python makes a `Sample` of the result, with all of its corrections. */
function isForPython({ changesOnly }: Job, plan: OutputPlan): boolean {
  return plan.isSample && !changesOnly && plan.sideFiles.length === 0 && !attacherOf(plan.format);
}

/** How to train on the output, so as to get true probabilities. */
export function trainingNotes(
  job: Job,
  classes: Summary['classes'],
  steps: readonly Step[],
  plan: OutputPlan,
): Message[] {
  if (!isForPython(job, plan)) return byHand('Train', classes, steps, plan, job.inArrays);
  const call = job.inArrays ? 'sample' : 'In Python, evenkeel.load(path)';
  return [
    message`TRAIN_WITH_FIT: ${call}.fit(LGBMClassifier()) gives a model that predicts true probabilities.`,
    ...byHand('By hand, train', classes, steps, plan, job.inArrays),
  ];
}

function byHand(
  train: string,
  classes: Summary['classes'],
  steps: readonly Step[],
  plan: OutputPlan,
  inArrays = false,
): Message[] {
  const { extras } = plan;
  const weights = inArrays ? [{ term: 'weight' }] : weightsIn(plan);
  if (extras.offsets) {
    const [start, predicted] = inArrays
      ? offsetsInArrays(extras.offsets)
      : offsetsInFile(classes, extras.offsets, plan);
    const own = plan.trainingWeights
      ? `with ${plan.trainingWeights} as the weights`
      : 'without weights';
    return [
      message`TRAIN_WITH_OFFSETS: ${train} ${own}, from the starting score ${start}. A new row's ${predicted}. Use ${weights} only for validation scores, sums and target encoding.`,
    ];
  }
  if (extras.weights) {
    const unbiased = steps.every((step) => methodOf(step).unbiased);
    return [
      unbiased
        ? message`TRAIN_WITH_WEIGHTS: ${train} with ${weights} as sample weights, or the model's probabilities will be off.${steps.some((step) => methodOf(step).needsWeights) ? ' Target encoding must use them too, or be fitted on the whole table.' : ''}`
        : message`TRAIN_WITH_WEIGHTS: ${train} with ${weights} as sample weights. They restore the classes' shares, but not which rows were ${steps.every((step) => methodOf(step).effect === 'raise') ? 'added' : 'chosen'}, so check the model's calibration.`,
    ];
  }
  const shifts = classes.flatMap(({ priorShift }) => priorShift ?? []);
  if (Math.max(...shifts) - Math.min(...shifts) < MIN_NOTED_SHIFT) return [];
  const cure =
    classes.length === 2
      ? say`add ${(shifts[1] - shifts[0]).toFixed(3)} to its log-odds of ${className(classes[1].name)}`
      : say`add each class's priorShift (see {json}) to its logit`;
  return [
    message`SHIFTED_PROBABILITIES: A model trained on these rows gives shifted probabilities. To put them back, ${cure}, or resample with {weights}.`,
  ];
}

type OffsetWords = [start: Text, predicted: Text];

function offsetsInFile(
  classes: Summary['classes'],
  columns: readonly OffsetColumn[],
  plan: OutputPlan,
): OffsetWords {
  const init = plan.sideFiles.find(({ role }) => role === 'initFile')?.output.name;
  const inFile = init && `in ${printable(init)}`;
  const [{ label, baseLogit }] = columns;
  const base = `${baseLogit < 0 ? '-' : '+'} ${Math.abs(baseLogit).toFixed(4)}`;
  return columns.length === 1
    ? [
        inFile ?? `${OFFSET_COLUMN} ${base}`,
        say`log-odds of ${className(classes[label].name)} are its raw score ${base}`,
      ]
    : [
        inFile ?? say`${OFFSET_COLUMN}_CLASS + baseLogit (see {json})`,
        "logits are its raw scores + each class's baseLogit",
      ];
}

function offsetsInArrays({ length }: readonly OffsetColumn[]): OffsetWords {
  const [offset, base, later] = ['offset', 'base_logit', LATER_CLASS].map((term) => [{ term }]);
  const raw =
    length === 1 ? say`log-odds of ${later} are its raw score` : 'logits are its raw scores';
  return [say`${offset} + ${base}`, say`${raw} + ${base}`];
}

function weightsIn({ format, sideFiles }: OutputPlan): string {
  const file = sideFiles.findLast(({ role }) => role !== 'initFile');
  if (file) return printable(file.output.name as string);
  return attacherOf(format) ? 'the numbers in braces' : WEIGHT_COLUMN;
}

/** A cleaning step after oversampling can remove so much of the largest class that it ends as the smaller. */
export function warnOfReversal(
  planner: Planner,
  classes: Summary['classes'],
  steps: readonly Step[],
): void {
  const [largest, smallest] = [classes[0], classes[classes.length - 1]];
  if (steps.some(({ target, overPercent }) => target || overPercent)) return;
  if (largest.before > smallest.before && largest.after < REVERSED_BELOW * smallest.after)
    planner.warn(
      message`CLASSES_REVERSED: The classes have changed places: ${className(largest.name)} now has ${plural(largest.after, 'row')}, and ${className(smallest.name)} ${count(smallest.after)}. If that is not wanted, lower {ratio} or clean with tomek.`,
    );
}

/** Among several classes, an undersampler passes over a tiny one, or else cuts rare ones down to the smallest. */
export function warnOfSmallClasses(
  planner: Planner,
  before: readonly ClassCount[],
  after: readonly ClassCount[],
): void {
  const tiny = tinyClasses(before);
  if (tiny.length > 0)
    planner.warn(
      message`TINY_CLASS: With only ${plural(sum(tiny.map(({ count }) => count)), 'row')}, ${classNames(
        tiny.map(({ name }) => name),
        5,
      )} cannot set the other classes' size. If that is a stray label, such as a repeated header, remove its rows.`,
    );
  const largest = Math.max(...before.map(({ count }) => count));
  const cut = before.filter(
    ({ count }, label) => count <= RARE_SHARE * largest && after[label].count < count / 2,
  );
  const smallest = before.findLast(({ count }) => count === minoritySize(before)) as ClassCount;
  if (cut.length > 0 && !cut.includes(smallest))
    planner.warn(
      message`RARE_CLASS_CUT: Class ${className(smallest.name)} has ${plural(smallest.count, 'row')} and sets every class's size, so most rows of ${classNames(
        cut.map(({ name }) => name),
        5,
      )} go, though they are rare too. To keep them, give {target} or use shrink.`,
    );
}
