import { percent } from '../wording.js';
import type { Scores } from './score-accumulator.js';

/** A smaller table is as good if it keeps this share of the average precision. */
const AS_GOOD = 0.99;
/** A model whose ROC AUC is below this has no quality to keep. */
const LEAST_AUC = 0.6;

/** Quality against rows kept. */
export interface SizeCurve {
  points: (Pick<Scores, 'averagePrecision' | 'logLoss' | 'predictedOverTrue'> & {
    method: string;
    ratio: number;
    /** As a share of the training rows. */
    rowsKept: number;
  })[];
  sentence: string;
}

/** Names the smallest table that is as good as the `whole`, or else the best. */
export function sizeSentence(points: SizeCurve['points'], whole: Scores): string {
  if (whole.rocAuc < LEAST_AUC)
    return 'The model does little better than guessing on all rows, so no size can be advised.';
  const ranked = points.toSorted((a, b) => b.averagePrecision - a.averagePrecision);
  const [smallest] = ranked
    .filter(({ averagePrecision }) => averagePrecision >= AS_GOOD * whole.averagePrecision)
    .sort((a, b) => b.ratio - a.ratio);
  const { method, ratio, rowsKept, averagePrecision } = smallest ?? ranked[0];
  const kept = `${method} at ratio ${ratio} keeps ${percent(rowsKept)} of the rows and ${percent(averagePrecision / whole.averagePrecision)} of the average precision (${averagePrecision.toFixed(3)} against ${whole.averagePrecision.toFixed(3)}).`;
  return smallest
    ? `The smallest table that is as good as the whole: ${kept}`
    : `No smaller table is as good as the whole. At best, ${kept}`;
}
