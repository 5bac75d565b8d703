import { percent } from '../wording.js';
import type { Scores } from './score-accumulator.js';
import type { SizeFinding } from './size-rule.js';

/** A model whose ROC AUC is below this has no quality to keep. */
const MIN_AUC = 0.6;

/** Quality against rows kept. */
export interface SizeCurve {
  points: (Pick<Scores, 'averagePrecision' | 'logLoss' | 'predictedOverTrue'> & {
    method: string;
    ratio: number;
    /** As a share of the training rows. */
    rowsKept: number;
    /** Half of a 95% interval around its lead in average precision over all rows. Null with one test file. */
    margin: number | null;
  })[];
  sentence: string;
}

type Point = SizeCurve['points'][number];

/** Names the smallest table that is as good as the `whole`, if the folds can tell. */
export function sizeSentence(
  points: (Point & Pick<SizeFinding, 'verdict'>)[],
  whole: Scores,
): string {
  if (whole.rocAuc < MIN_AUC)
    return 'The model does little better than guessing on all rows, so no size can be advised.';
  const smallest = (verdict: SizeFinding['verdict']): Point | undefined =>
    points.toSorted((a, b) => b.ratio - a.ratio).find((point) => point.verdict === verdict);
  const kept = ({ method, ratio, rowsKept, averagePrecision }: Point): string =>
    `${method} at ratio ${ratio} keeps ${percent(rowsKept)} of the rows and ${percent(averagePrecision / whole.averagePrecision)} of the average precision (${averagePrecision.toFixed(3)} against ${whole.averagePrecision.toFixed(3)})`;

  const [clear, unclear, shifted] = (['keeps', 'unclear', 'shifts-rate'] as const).map(smallest);
  if (clear) return `The smallest table that is as good as the whole: ${kept(clear)}.`;
  if (unclear) {
    const noise =
      unclear.margin === null
        ? 'one test file'
        : `folds that differ by ±${unclear.margin.toFixed(3)} in average precision`;
    return `No size can be advised: a loss of 1% cannot be told from noise on ${noise}.`;
  }
  if (shifted)
    return `No smaller table is as good as the whole: those that may rank the rows as well predict other rates, such as ${shifted.predictedOverTrue.toFixed(1)} times the true one.`;
  const [best] = points.toSorted((a, b) => b.averagePrecision - a.averagePrecision);
  return `No smaller table is as good as the whole. The nearest: ${kept(best)}.`;
}
