import { percent } from '../wording.js';
import type { Scores } from './score-accumulator.js';

/** A smaller table is as good if it keeps this share of the average precision. */
const AS_GOOD = 0.99;
/** And if its model's predicted rate is this near to all rows', or nearer to the truth. */
const MAX_RATE_SHIFT = 0.1;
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

/** Names the smallest table that is as good as the `whole`, if the folds can tell. */
export function sizeSentence(points: SizeCurve['points'], whole: Scores): string {
  if (whole.rocAuc < MIN_AUC)
    return 'The model does little better than guessing on all rows, so no size can be advised.';
  const least = AS_GOOD * whole.averagePrecision;
  const ranksAsWell = points
    .filter(({ averagePrecision }) => averagePrecision >= least)
    .sort((a, b) => b.ratio - a.ratio);
  const calibrated = ranksAsWell.filter(
    ({ predictedOverTrue: rate }) =>
      Math.abs(rate / whole.predictedOverTrue - 1) <= MAX_RATE_SHIFT ||
      Math.abs(Math.log(rate)) <= Math.abs(Math.log(whole.predictedOverTrue)),
  );
  const kept = ({
    method,
    ratio,
    rowsKept,
    averagePrecision,
  }: SizeCurve['points'][number]): string =>
    `${method} at ratio ${ratio} keeps ${percent(rowsKept)} of the rows and ${percent(averagePrecision / whole.averagePrecision)} of the average precision (${averagePrecision.toFixed(3)} against ${whole.averagePrecision.toFixed(3)})`;

  const clear = calibrated.find(
    ({ averagePrecision, margin }) =>
      margin !== null &&
      (averagePrecision - margin >= least || margin <= whole.averagePrecision - least),
  );
  if (clear) return `The smallest table that is as good as the whole: ${kept(clear)}.`;
  if (calibrated.length > 0) return tooNoisy(calibrated[0].margin);
  if (ranksAsWell.length > 0)
    return `No smaller table is as good as the whole: those that rank the rows as well predict other rates, such as ${ranksAsWell[0].predictedOverTrue.toFixed(1)} times the true one.`;
  const [best] = points.toSorted((a, b) => b.averagePrecision - a.averagePrecision);
  if (best.averagePrecision + (best.margin ?? 0) >= least) return tooNoisy(best.margin);
  return `No smaller table is as good as the whole. The nearest: ${kept(best)}.`;
}

function tooNoisy(margin: number | null): string {
  const noise =
    margin === null
      ? 'one test file'
      : `folds that differ by ±${margin.toFixed(3)} in average precision`;
  return `No size can be advised: a loss of 1% cannot be told from noise on ${noise}.`;
}
