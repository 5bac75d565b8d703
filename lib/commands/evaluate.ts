import type { Planner } from '../engine/planner.js';
import { EvenkeelError } from '../errors.js';
import { sequence } from '../math/sequences.js';
import { deviation, mean, sum } from '../math/statistics.js';
import type { Scores } from '../metrics/score-accumulator.js';
import { PLAIN, TUNED, verdictOn } from '../metrics/verdict.js';
import type { Candidate, Comparison, Settings } from '../options/settings.js';
import { assemble } from '../stages/assemble.js';
import { assignFolds, type Fold } from '../stages/evaluate/folds.js';
import { placeGroups } from '../stages/evaluate/groups.js';
import type { RowSource } from '../stages/evaluate/row-source.js';
import { trainingShare, trainTask } from '../stages/evaluate/train.js';
import type { FileInput } from '../stages/open/input.js';
import { matchFeatures } from '../stages/predict.js';
import { axesFor } from '../stages/scale.js';
import { classCounts, type Table } from '../stages/table.js';
import { requireTwoClasses } from '../table/classes.js';
import { findColumn } from '../table/column-names.js';
import type { Axis } from '../table/points.js';
import { featuresOf } from '../table/schema.js';
import { listed, plural, quoted } from '../wording.js';
import { applySteps } from './apply-steps.js';
import type { Job } from './job.js';
import { readClasses } from './read.js';
import { renderReport } from './report.js';
import {
  describeTable,
  type Evaluation,
  MEASURES,
  type MethodResult,
  type Outcome,
} from './summary.js';

type FoldResult = Scores & { rows: number; seconds: number };

export async function evaluate(planner: Planner, job: Job): Promise<Outcome<Evaluation>> {
  const { settings, sideOutputs } = job;
  const comparison = settings.comparison as Comparison;
  const { group, classifier, repeats } = comparison;
  // A group's name says nothing of new groups, so it is no feature.
  const read = {
    ...settings.read,
    ignore: [...(settings.read.ignore ?? []), ...(group === undefined ? [] : [group])],
  };
  const { table, notes } = await readClasses(planner, { ...job, settings: { ...settings, read } });
  const described = describeTable(table, notes);
  requireTwoClasses(described.classes, described.label);
  if (featuresOf(table.schema).length === 0) {
    throw new EvenkeelError(
      'NO_FEATURES',
      'Every column but the label is ignored, so there is nothing to learn from. Name features with --numeric or --categorical.',
    );
  }

  const folds = job.test
    ? await againstFile(planner, table, job.test, settings)
    : await crossValidation(planner, table, settings);
  const candidates = [{ name: PLAIN, steps: [] }, ...comparison.candidates];
  const byFold = await planner.each(folds, async (fold, own, at) => {
    const axes = await axesFor(own, fold.training, settings.scale);
    return (
      await own.each(candidates, (candidate, branch) =>
        scoreCandidate(branch, fold, axes, candidate, settings, at),
      )
    ).flat();
  });
  const names = [PLAIN, TUNED, ...comparison.candidates.map(({ name }) => name)];
  const results = names.map((method, at) =>
    summarize(
      method,
      byFold.map((fold) => fold[at]),
    ),
  );

  // With a class that nothing ever gets right, every g-mean is 0 and says nothing.
  const [measure, measureName] = results.some(({ gmean }) => gmean > 0)
    ? (['gmean', 'g-mean'] as const)
    : (['auc', 'balanced accuracy'] as const);
  const scores = results.map(({ method, folds: own }) => ({
    method,
    folds: own.map((fold) => fold[measure]),
  }));
  const foldCount = folds.length / repeats;
  const summary: Evaluation = {
    ...described,
    classifier,
    folds: foldCount,
    repeats,
    seed: settings.seed,
    results,
    verdict: verdictOn(scores, measureName, foldCount, 1 / described.classes.length),
  };
  if (sideOutputs?.report)
    await assemble(planner, [
      { spans: [await renderReport(planner, job, summary, table)], output: sideOutputs.report },
    ]);
  return { summary };
}

async function crossValidation(
  planner: Planner,
  table: Table,
  { comparison, seed }: Settings,
): Promise<Fold[]> {
  const { folds, repeats, group } = comparison as Comparison;
  const [, second, ...rest] = classCounts(table);
  if (second.count < folds) {
    throw new EvenkeelError(
      'INVALID_OPTION',
      `Class ${quoted(second.name)} has ${plural(second.count, 'row')}, too few to test in ${folds} folds. Lower --folds, or add rows.`,
    );
  }
  const scarce = rest.filter(({ count }) => count < folds).map(({ name }) => name);
  if (scarce.length > 0)
    planner.warn(
      `The classes ${listed(scarce)} have fewer rows than there are folds, and are scored only in the folds that hold them.`,
    );
  const seeds = sequence(repeats).map((repeat) => [seed, repeat]);
  const column =
    group === undefined
      ? undefined
      : findColumn(
          table.schema.columns.map(({ name }) => name),
          group,
          '--group',
        );
  const placed =
    column === undefined ? [] : await placeGroups(planner, table, column, folds, seeds);
  const assigned = (
    await planner.each(seeds, (own, branch, at) =>
      assignFolds(branch, table, {
        folds,
        seed: own,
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
      'The rare rows lie in too few groups for every fold to have some. Lower --folds, or drop --group.',
    );
  }
  return assigned;
}

async function againstFile(
  planner: Planner,
  training: Table,
  input: FileInput,
  settings: Settings,
): Promise<Fold[]> {
  const { columns, label } = training.schema;
  const { table: test } = await readClasses(planner, {
    input,
    settings: { ...settings, read: { ...settings.read, label: columns[label].name } },
  });
  requireTwoClasses(classCounts(test), columns[label].name);
  const unknown = test.classes.filter((name) => !training.classes.includes(name));
  if (unknown.length > 0)
    throw new EvenkeelError(
      'UNKNOWN_CLASS',
      `${input.name} has the labels ${listed(unknown)}, which the training file lacks. Check that both spell them alike.`,
    );
  return sequence((settings.comparison as Comparison).repeats).map(() => ({ training, test }));
}

/** Resamples a fold's training part, and scores a classifier trained on that. No resampling is scored twice. */
async function scoreCandidate(
  planner: Planner,
  fold: Fold,
  axes: Axis[],
  { steps }: Candidate,
  settings: Settings,
  position: number,
): Promise<FoldResult[]> {
  const { classifier } = settings.comparison as Comparison;
  const seed = [settings.seed, 'fold', position];
  const { balanced } = await applySteps(planner, fold.training, axes, steps, seed);
  const rows = sum(classCounts(balanced).map(({ count }) => count));
  if (
    trainingShare(
      classCounts(balanced).map(({ count }) => count),
      axes.length,
      classifier,
    ) < 1
  )
    planner.warn(
      `Some training parts are too large for --classifier ${classifier}, which learns from an even sample of each class.`,
    );

  const features = axes.map(({ column, categorical }) => ({
    name: balanced.schema.columns[column].name,
    type: categorical ? ('categorical' as const) : ('numeric' as const),
  }));
  const sideOf = ({ source, blocks, classes }: Table): RowSource => ({
    source,
    blocks,
    features: matchFeatures(source, { features }),
    labels: classes.map((name) => balanced.classes.indexOf(name)),
  });
  const [scored] = await planner.map(
    trainTask,
    {
      training: sideOf(balanced),
      test: sideOf(fold.test),
      classifier,
      decisions: steps.length === 0 ? ['greatest', 'tuned'] : ['greatest'],
      seed,
    },
    [null],
  );
  return scored.scores.map((scores) => ({ ...scores, rows, seconds: planner.taskSeconds() }));
}

function summarize(method: string, folds: FoldResult[]): MethodResult {
  const over = (statistic: (values: number[]) => number): MethodResult['spread'] => ({
    ...(Object.fromEntries(
      MEASURES.map((name) => [name, statistic(folds.map((fold) => fold[name]))]),
    ) as Record<(typeof MEASURES)[number], number>),
    recall: folds[0].recall.map((_, label) => {
      const known = folds.flatMap(({ recall }) => recall[label] ?? []);
      return known.length > 0 ? statistic(known) : null;
    }),
  });
  return { method, ...over(mean), spread: over(deviation), folds };
}
