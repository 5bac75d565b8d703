// The one rule for whether a smaller table keeps a model's quality. `shrink` and `evaluate` both go by it.

import { log } from '../kernels/math-kernel.js';
import { mean, sum } from '../math/statistics.js';
import { noiseOfMean } from './noise.js';
import type { Scores } from './score-accumulator.js';

export type PartScores = Pick<Scores, 'averagePrecision' | 'logLoss' | 'predictedOverTrue'>;

/** The share of the quality that a smaller table must keep, unless the user says otherwise. */
export const DEFAULT_QUALITY = 0.99;
/** A model's predicted rate may be this far from the reference's, or else nearer to the truth. */
const MAX_RATE_SHIFT = 0.1;
/** Another library's trees differ from ours by about this much, however steady ours are. */
const MIN_MARGIN = 0.005;
/** Log loss is far steadier than average precision, and is rarely worse by chance. So this share of its margin is evidence. */
const LOG_LOSS_EVIDENCE = 0.5;

export interface SizeFinding {
  /** The share of the reference's average precision. Noise can put it above 1. */
  quality: number;
  /** Half of a 95% interval around it. It is infinite with only one part. */
  margin: number;
  /** `unclear` means that it seems as good, or that noise explains its loss. */
  verdict: 'keeps' | 'unclear' | 'loses' | 'shifts-rate';
  /** The share of the average precision, or of the gain in log loss, that it is shown to lack. It is 0 without evidence. */
  loss: number;
}

export interface SizeStandard {
  /** The share of the quality to keep. */
  wanted: number;
  /** The classes' sizes, the largest first. A model's gain is how far its log loss lies below that of predicting their shares. */
  totals: readonly number[];
  /** How many folds the parts come from. */
  folds: number;
}

/** Compares a smaller table's model with a reference, on the same parts of the test rows. Only evidence makes it lose. */
export function judgeSize(
  parts: readonly PartScores[],
  reference: readonly PartScores[],
  { wanted, totals, folds }: SizeStandard,
): SizeFinding {
  const lossIn = (
    scoreOf: (scores: PartScores) => number,
    weight = 1,
  ): { loss: number; margin: number } => {
    const whole = mean(reference.map(scoreOf));
    const gaps = parts.map(
      (scores, at) => (weight * (scoreOf(reference[at]) - scoreOf(scores))) / whole,
    );
    if (!(whole > 0)) return { loss: 0, margin: Infinity };
    return { loss: mean(gaps), margin: folds > 1 ? noiseOfMean(gaps, folds) : Infinity };
  };
  const allowed = 1 - wanted;
  const precision = lossIn(({ averagePrecision }) => averagePrecision);
  // Guessing has an average precision too, which no sample can lose. So a weak model's loss of gain counts for less.
  const guessing = mean(totals.slice(1)) / sum(totals);
  const skill = Math.max(
    0,
    1 - guessing / mean(reference.map(({ averagePrecision }) => averagePrecision)),
  );
  const gain = lossIn(({ logLoss }) => entropyOf(totals) - logLoss, skill);
  const found = {
    quality: 1 - precision.loss,
    margin: Math.max(MIN_MARGIN, precision.margin),
    loss: 0,
  };

  if (precision.loss - precision.margin > allowed)
    return { ...found, verdict: 'loses', loss: precision.loss };
  const [rate, referenceRate] = [parts, reference].map((each) =>
    mean(each.map(({ predictedOverTrue }) => predictedOverTrue)),
  );
  const shiftsRate =
    Math.abs(rate / referenceRate - 1) > Math.max(MAX_RATE_SHIFT, allowed) &&
    Math.abs(log(rate)) > Math.abs(log(referenceRate));
  if (gain.loss - LOG_LOSS_EVIDENCE * gain.margin > allowed)
    return { ...found, verdict: shiftsRate ? 'shifts-rate' : 'loses', loss: gain.loss };
  if (shiftsRate) return { ...found, verdict: 'shifts-rate' };
  const isClear =
    precision.loss <= allowed &&
    Math.min(precision.margin, precision.loss + precision.margin) <= allowed;
  return { ...found, verdict: isClear ? 'keeps' : 'unclear' };
}

export function isShortfall({ verdict }: SizeFinding): boolean {
  return verdict === 'loses' || verdict === 'shifts-rate';
}

function entropyOf(totals: readonly number[]): number {
  const shares = totals.filter(Boolean).map((total) => total / sum(totals));
  return -sum(shares.map((share) => share * log(share)));
}
