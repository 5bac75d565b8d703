import type { ClassifierName } from '../../classifiers/classifiers.js';
import { CLASSIFIERS } from '../../classifiers/classifiers.js';
import type { Planner } from '../../engine/planner.js';
import { withWarningsTo } from '../../engine/redirect-warnings.js';
import { compareKeys } from '../../engine/trace.js';
import { type ErrorCode, EvenkeelError, type Failure, toFailure } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import { type Message, message, spell } from '../../messages.js';
import type { Seed } from '../../methods/context.js';
import { classCounts, type Table } from '../../stages/blocks/table.js';
import { correctionSourceOf } from '../../stages/blocks/weights.js';
import type { Fold } from '../../stages/evaluate/folds.js';
import type { RowSource } from '../../stages/evaluate/row-source.js';
import { type Tested, type TrainAndTest, trainAndTest } from '../../stages/evaluate/train.js';
import { matchFeatures } from '../../stages/model/predict.js';
import { axesFor } from '../../stages/profile/scale.js';
import { learnerFeaturesOf } from '../../table/schema.js';
import { applySteps } from '../apply-steps.js';
import { needsOffsets } from '../settings/chains.js';
import type { Candidate, Comparison, Settings } from '../settings/settings.js';

/** A method that throws one of these cannot work on this table, but the others may. */
const REFUSALS: readonly ErrorCode[] = [
  'NOTHING_TO_WORK_ON',
  'UNREACHABLE_TARGET',
  'LIMIT_EXCEEDED',
];

export type Trial = Candidate & Pick<TrainAndTest, 'decisions'> & { weighted: boolean };

/** What came of one trial in one fold. */
export type FoldOutcome = { warnings: Message[] } & (
  | { refusal: Failure }
  | { rows: number; byClassifier: (Tested & { seconds: number })[] }
);

/** By trial, then by fold. */
export async function runTrials(
  planner: Planner,
  folds: Fold[],
  trials: Trial[],
  settings: Settings,
): Promise<FoldOutcome[][]> {
  const { classifiers } = settings.comparison as Comparison;
  const byFold = await planner.each(folds, async (fold, foldPlanner, position) => {
    const axes = await axesFor(foldPlanner, fold.training, settings.scale);
    return foldPlanner.each(trials, async (trial, branch): Promise<FoldOutcome> => {
      const warnings: Message[] = [];
      const collecting = withWarningsTo(branch, (message) => warnings.push(message));
      const seed = [settings.seed, 'fold', position];
      try {
        const { balanced } = await applySteps(collecting, fold.training, axes, trial.steps, seed);
        const outcome = await judgeFold(
          collecting,
          { training: balanced, test: fold.test },
          trial,
          classifiers,
          seed,
        );
        // Branches warn in no fixed order.
        return { ...outcome, warnings: warnings.sort((a, b) => compareKeys(spell(a), spell(b))) };
      } catch (error) {
        if (!(error instanceof EvenkeelError && REFUSALS.includes(error.code))) throw error;
        return { refusal: toFailure(error), warnings: [] };
      }
    });
  });
  return trials.map((_, at) => byFold.map((outcomes) => outcomes[at]));
}

async function judgeFold(
  planner: Planner,
  { training, test }: Fold,
  { decisions, weighted, steps }: Trial,
  classifiers: ClassifierName[],
  seed: Seed,
): Promise<{ rows: number; byClassifier: (Tested & { seconds: number })[] }> {
  const resampling = planner.taskSeconds();
  const sizes = classCounts(training).map(({ count }) => count);
  const features = learnerFeaturesOf(training.schema).map(({ column, categorical }) => ({
    name: training.schema.columns[column].name,
    type: categorical ? ('categorical' as const) : ('numeric' as const),
  }));
  const sideOf = ({ source, blocks, classes }: Table): RowSource => ({
    source,
    blocks,
    features: matchFeatures(source, { features }),
    labels: classes.map((name) => training.classes.indexOf(name)),
  });
  const { classOffsets } = correctionSourceOf(training);
  // Without the method's weights, the input's own still count.
  const classWeights = weighted ? (training.classWeights ?? []) : training.weightedInput && [];
  const testSide = { ...sideOf(test), classWeights: test.weightedInput && [] };
  const byClassifier = await planner.each(classifiers, async (classifier, branch) => {
    const byOffsets = needsOffsets(steps) && CLASSIFIERS[classifier].takesOffsets;
    if (needsOffsets(steps) && !byOffsets)
      branch.warn(
        message`CLASSIFIER_WITHOUT_OFFSETS: ${classifier} takes no offsets, and learns from the weights instead.`,
      );
    const trainingSide = {
      ...sideOf(training),
      classWeights,
      classOffsets: byOffsets ? classOffsets : undefined,
    };
    const tested = await trainAndTest(
      branch,
      { training: trainingSide, test: testSide },
      { classifier, decisions, seed },
    );
    return { ...tested, seconds: resampling + branch.taskSeconds() };
  });
  return { rows: sum(sizes), byClassifier };
}

export function refusalIn(outcomes: readonly FoldOutcome[]): Failure | undefined {
  return outcomes.find((outcome) => 'refusal' in outcome)?.refusal;
}

/** Folds differ a little in their counts, so the first to warn with some code about some classes speaks for all. */
export function distinctWarnings(folds: readonly FoldOutcome[]): Message[] {
  const subjectOf = ({ code, text }: Message): string =>
    JSON.stringify([
      code,
      [text].flat().filter((part) => typeof part === 'object' && 'class' in part),
    ]);
  const seen = new Set<string>();
  return folds.flatMap(({ warnings }) => {
    const fresh = warnings.filter((warning) => !seen.has(subjectOf(warning)));
    for (const warning of fresh) seen.add(subjectOf(warning));
    return fresh;
  });
}
