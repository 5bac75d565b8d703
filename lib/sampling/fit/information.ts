// A common row is kept with the chance π(x), and a rare one always. Where the rare class has the probability p, the
// sample has it with q = p ÷ (p + π(1 − p)). Over the rare rows, Σ(1 − q) is then the sample's Fisher information.

import { counting } from '../../math/sequences.js';
import { rareLabels, rareSize } from '../../methods/targets.js';
import type { ClassCount } from '../../table/classes.js';
import { importanceFunction, thresholdForShare } from '../priority.js';

/** Common rows for each rare one. */
const MULTIPLE = 4;

/** How many times as much information a guided sample has as a uniform one of the same size. It takes no training. */
export function informationGain(
  rows: { label: Uint16Array; probabilities: Float64Array },
  meanErrors: number[],
  classes: readonly ClassCount[],
): number {
  const { label, probabilities } = rows;
  const share = (MULTIPLE * rareSize(classes)) / classes[0].count;
  if (share >= 1) return 1;
  const importanceOf = importanceFunction(
    { guide: { meanErrors }, offsets: true },
    probabilities,
    {},
  );
  const rowsOf = (labels: number[]): Int32Array =>
    counting(label.length).filter((at) => labels.includes(label[at]));
  const threshold = thresholdForShare(
    Float64Array.from(rowsOf([0]), (at) => importanceOf(at, 0)),
    share,
  );
  let [guided, uniform] = [0, 0];
  for (const at of rowsOf(rareLabels(classes))) {
    const common = probabilities[at * classes.length];
    const informationAt = (chance: number): number =>
      (chance * common) / (1 - common + chance * common);
    guided += informationAt(Math.min(1, importanceOf(at, 0) / threshold));
    uniform += informationAt(share);
  }
  return guided / uniform || 1;
}
