// How small can the table be? Each undersampler is tried at several ratios.

import { sum } from '../../math/statistics.js';
import { minoritySize } from '../../methods/targets.js';
import { type SizeCurve, sizeSentence } from '../../metrics/size-curve.js';
import { DEFAULT_QUALITY, judgeSize, type SizeStandard } from '../../metrics/size-rule.js';
import type { ClassCount } from '../../table/classes.js';
import { needsWeights } from '../settings/chains.js';
import type { Comparison } from '../settings/settings.js';
import type { MethodResult } from '../summary.js';
import { resultOf } from './results.js';
import { type FoldOutcome, refusalIn, type Trial } from './trials.js';

const RATIOS = [1, 0.33, 0.1, 0.033, 0.01];
/** A table that keeps more of the rows than this is hardly smaller. */
const MAX_KEPT = 0.7;

export type SizeTrial = Trial & { ratio: number };

export function sizeTrials(
  { curve }: Comparison,
  classes: readonly ClassCount[],
  weights: boolean,
): SizeTrial[] {
  const sizes = classes.map(({ count }) => count);
  const keptAt = (ratio: number): number =>
    sum(sizes.map((size) => Math.min(size, minoritySize(classes) / ratio)));
  const ratios = RATIOS.filter((ratio) => keptAt(ratio) <= MAX_KEPT * sum(sizes));
  return curve.flatMap(({ name, steps }) =>
    ratios.map((ratio) => {
      const { target: _, maxRows: _budget, quality: _quality, ...last } = steps[steps.length - 1];
      return {
        name,
        ratio,
        steps: steps.with(-1, { ...last, ratio }),
        decisions: ['greatest'],
        weighted: weights || needsWeights(steps),
      };
    }),
  );
}

/** `outcomes` are by trial. `whole` is the result without resampling. */
export function sizeCurveOf(
  trials: SizeTrial[],
  outcomes: FoldOutcome[][],
  classifier: number,
  whole: MethodResult,
  { folds, totals }: Omit<SizeStandard, 'wanted'>,
): SizeCurve | undefined {
  const judged = trials.flatMap(({ name, ratio }, at) => {
    if (refusalIn(outcomes[at])) return [];
    const result = resultOf(name, outcomes[at], classifier);
    const { rows, averagePrecision, logLoss, predictedOverTrue } = result;
    const { verdict, margin } = judgeSize(result.folds, whole.folds, {
      wanted: DEFAULT_QUALITY,
      totals,
      folds,
    });
    return {
      method: name,
      ratio,
      rowsKept: rows / whole.rows,
      averagePrecision,
      margin: margin < Infinity ? margin * whole.averagePrecision : null,
      logLoss,
      predictedOverTrue,
      verdict,
    };
  });
  const points = judged.map(({ verdict: _, ...point }) => point);
  return points.length > 0 ? { points, sentence: sizeSentence(judged, whole) } : undefined;
}
