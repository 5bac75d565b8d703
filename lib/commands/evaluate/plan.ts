import type { ClassifierName } from '../../classifiers/classifiers.js';
import type { Planner } from '../../engine/planner.js';
import { EvenkeelError, textOf } from '../../errors.js';
import { type Mention, message, say, spell } from '../../messages.js';
import { agreementOf, PLAIN, precisionSentence, TUNED } from '../../metrics/verdict.js';
import { strongestOf } from '../../report/score-table.js';
import type { Table } from '../../stages/blocks/table.js';
import { classWeightTotals } from '../../stages/blocks/weights.js';
import { warnOfLeaks } from '../../stages/evaluate/leaks.js';
import { assemble } from '../../stages/output/assemble.js';
import { requireTwoClasses } from '../../table/classes.js';
import { unseenNote } from '../../table/learn/describe.js';
import { learnerFeaturesOf } from '../../table/schema.js';
import type { Command } from '../command.js';
import type { Job } from '../job.js';
import { readClasses } from '../read.js';
import { planReading } from '../read-plan.js';
import { renderReport } from '../report.js';
import { needsWeights } from '../settings/chains.js';
import type { Comparison } from '../settings/settings.js';
import {
  describeTable,
  type Evaluation,
  type Inspection,
  type Judgement,
  type MethodResult,
  type Outcome,
} from '../summary.js';
import { byFold, curvesIn, judge, resultOf } from './results.js';
import { sizeCurveOf, sizeTrials } from './sizes.js';
import { againstFile, crossValidation } from './splits.js';
import { distinctWarnings, type FoldOutcome, refusalIn, runTrials, type Trial } from './trials.js';

export async function planEvaluation(
  planner: Planner,
  job: Job,
  command: Command,
): Promise<Outcome<Evaluation>> {
  const { settings, sideOutputs } = job;
  const comparison = settings.comparison as Comparison;
  const { group, time, repeats } = comparison;
  const { table, described } = await readForEvaluation(planner, job);
  await warnOfLeaks(planner, table, {
    group: group !== undefined,
    time: time !== undefined,
    file: job.test !== undefined,
  });
  const folds = job.test
    ? await againstFile(planner, table, job.test, settings)
    : await crossValidation(planner, table, settings);
  const foldCount = folds.length / repeats;

  const trials = trialsOf(comparison, settings.weights);
  const sized = sizeTrials(comparison, described.classes, settings.weights);
  const all = await runTrials(planner, folds, [...trials, ...sized], settings);
  const [plain, ...resampled] = trials.map(({ name }, at) => ({ name, outcomes: all[at] }));
  const where = job.test ? 'In the training file' : "In a fold's training part";
  const refused = refusalsOf(planner, resampled, where);
  const scored = resampled.filter(({ outcomes }) => !refusalIn(outcomes));
  for (const warning of [plain, ...scored].flatMap(({ outcomes }) => distinctWarnings(outcomes)))
    planner.warn({ ...warning, text: say`${where}: ${warning.text}` });

  const classifiers = comparison.classifiers.map((classifier, at): Judgement => {
    const results = [
      resultOf(PLAIN, plain.outcomes, at),
      resultOf(TUNED, plain.outcomes, at, 1),
      ...scored.map(({ name, outcomes }) => resultOf(name, outcomes, at)),
    ];
    warnOfUnnamedClasses(planner, classifier, results, table.classes);
    const verdict = judge(results, foldCount, table.classes.length);
    return {
      classifier,
      results,
      verdict,
      sizes: sizeCurveOf(sized, all.slice(trials.length), at, results[0], {
        folds: foldCount,
        totals: classWeightTotals(table),
      }),
    };
  });
  const [{ classifier, results, verdict }] = classifiers;
  const conclusion = conclusionOf(classifiers, foldCount);
  const summary: Evaluation = {
    ...described,
    classifier,
    folds: foldCount,
    repeats,
    seed: settings.seed,
    results,
    verdict,
    classifiers,
    refused,
    conclusion,
  };

  if (sideOutputs?.report) {
    const curves = classifiers.map((_, at) =>
      [plain, ...scored].flatMap(({ name, outcomes }) => {
        const joined = curvesIn(outcomes, at);
        return joined ? { method: name, ...joined } : [];
      }),
    );
    const page = await renderReport(planner, job, command, { ...summary, curves }, table);
    await assemble(planner, [{ spans: [page], output: sideOutputs.report }]);
  }
  return { summary };
}

async function readForEvaluation(
  planner: Planner,
  job: Job,
): Promise<{ table: Table; described: Inspection }> {
  const { settings } = job;
  const { group, time } = settings.comparison as Comparison;
  // A group's name says nothing of new groups, nor a time of later ones, so they are no features.
  const ignore = [
    ...(settings.read.ignore ?? []),
    ...[group, time].filter((name) => name !== undefined),
  ];
  const { table, notes } = await readClasses(
    planner,
    job.input,
    { ...settings, read: { ...settings.read, ignore } },
    planReading(job),
  );
  const described = describeTable(table, [
    ...notes,
    ...unseenNote(table.schema, 'The classifiers do', table.weightedInput?.column),
  ]);
  requireTwoClasses(described.classes, described.label);
  // The rows' weights say all that earlier offsets do.
  const blocks = table.blocks.map(({ offsetsKey: _, ...block }) => block);
  if (learnerFeaturesOf(table.schema).length > 0) return { table: { ...table, blocks }, described };
  throw new EvenkeelError(
    'NO_FEATURES',
    say`Every column but the label is ignored, so there is nothing to learn from. Name features with {numeric} or {categorical}.`,
  );
}

/** Weights bring a model's probabilities back to those of no resampling, so it needs a tuned threshold too. */
function trialsOf({ candidates }: Comparison, weights: boolean): Trial[] {
  return [
    { name: PLAIN, steps: [], decisions: ['greatest', 'tuned'], weighted: false },
    ...candidates.map((candidate): Trial => {
      const weighted = weights || needsWeights(candidate.steps);
      return { ...candidate, decisions: [weighted ? 'tuned' : 'greatest'], weighted };
    }),
  ];
}

/** Warns of the methods that refused the table. If all did, there is no comparison. */
function refusalsOf(
  planner: Planner,
  tried: { name: string; outcomes: FoldOutcome[] }[],
  where: string,
): Evaluation['refused'] {
  const refused = tried.flatMap(({ name, outcomes }) => {
    const failure = refusalIn(outcomes);
    if (!failure) return [];
    const text = [textOf(failure)].flat().map(withMethodsOption);
    return { method: name, code: failure.code, reason: say`${where}: ${text}` };
  });
  if (refused.length > 0 && refused.length === tried.length)
    throw new EvenkeelError(refused[0].code, refused[0].reason);
  for (const { method, reason } of refused)
    planner.warn(message`METHOD_NOT_SCORED: ${method} is not scored. ${reason}`);
  return refused.map((refusal) => ({ ...refusal, reason: spell(refusal.reason) }));
}

/** A method advises another `method`, and this command's option for that is `methods`. */
function withMethodsOption(part: string | Mention): string | Mention {
  const isMethod = typeof part === 'object' && 'option' in part && part.option === 'method';
  return isMethod ? { ...part, option: 'methods' } : part;
}

function warnOfUnnamedClasses(
  planner: Planner,
  classifier: ClassifierName,
  results: MethodResult[],
  classes: string[],
): void {
  if (classes.length === 2 || results.some(({ gmean }) => gmean > 0)) return;
  const cause =
    classifier === 'tree' || classifier === 'forest'
      ? `A tree of depth 5 has too few leaves for these ${classes.length} classes; go by boost or c45`
      : 'That class may be too small or too mixed with others';
  planner.warn(
    message`CLASS_MISSED: Under every method, ${classifier} misses some class entirely, so its g-means say nothing and its verdict is by balanced accuracy. ${cause}.`,
  );
}

function conclusionOf(judged: Judgement[], folds: number): string[] {
  const { classifier, results, sizes } = strongestOf(judged);
  const under = `Under ${classifier}`;
  return [
    ...(sizes ? [`${under}, ${sizes.sentence[0].toLowerCase()}${sizes.sentence.slice(1)}`] : []),
    `${under}, ${precisionSentence(byFold(results, 'averagePrecision'), folds)}`,
    ...(judged.length === 1
      ? [judged[0].verdict.sentence]
      : [
          ...judged.map((judgement) => `${judgement.classifier}: ${judgement.verdict.sentence}`),
          agreementOf(judged),
        ]),
  ];
}
