import { deviation, mean } from '../../math/statistics.js';
import { type Curves, joinCurves } from '../../metrics/curves.js';
import { type MethodScores, type Verdict, verdictOn } from '../../metrics/verdict.js';
import type { Measures } from '../../report/contents.js';
import { MEASURES, type MethodResult } from '../summary.js';
import type { FoldOutcome } from './trials.js';

/** One trial's scores under one classifier and decision. No fold may have refused it. */
export function resultOf(
  method: string,
  outcomes: readonly FoldOutcome[],
  classifier: number,
  decision = 0,
): MethodResult {
  const folds = outcomes.flatMap((outcome) => {
    if ('refusal' in outcome) return [];
    const { scores, seconds } = outcome.byClassifier[classifier];
    return { ...scores[decision], rows: outcome.rows, seconds };
  });
  return summarize(method, folds);
}

export function curvesIn(outcomes: readonly FoldOutcome[], classifier: number): Curves | undefined {
  return joinCurves(
    outcomes.flatMap((outcome) =>
      'refusal' in outcome ? [] : (outcome.byClassifier[classifier].curves ?? []),
    ),
  );
}

export function judge(results: MethodResult[], folds: number, classes: number): Verdict {
  // With a class that nothing ever gets right, every g-mean is 0 and says nothing.
  const [measure, name] = results.some(({ gmean }) => gmean > 0)
    ? (['gmean', 'g-mean'] as const)
    : (['auc', 'balanced accuracy'] as const);
  return verdictOn(byFold(results, measure), name, folds, 1 / classes);
}

export function byFold(
  results: MethodResult[],
  measure: (typeof MEASURES)[number],
): MethodScores[] {
  return results.map(({ method, folds }) => ({
    method,
    folds: folds.map((fold) => fold[measure]),
  }));
}

function summarize(method: string, folds: Measures[]): MethodResult {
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
