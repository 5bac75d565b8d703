import { log2 } from '../../kernels/math-kernel.js';
import { clamp, sum } from '../../math/statistics.js';
import type { Cases } from './cases.js';
import type { DecisionNode, Examples } from './tree.js';

export const MIN_CASES = 2;
const EPSILON = 1e-9;

type Test = Pick<DecisionNode, 'feature' | 'threshold' | 'categories'>;

interface Candidate {
  test: Test;
  /** In bits for each case, already reduced by the share of unknown values. */
  gain: number;
  /** The branches' weights. */
  sizes: number[];
}

/** The test with the best gain ratio among those with at least average gain (Quinlan, 1993). */
export function chooseTest(examples: Examples, cases: Cases, total: number): Test | undefined {
  const candidates = examples.categorical
    .map((isCategory, feature) =>
      (isCategory ? byCategory : byThreshold)(examples, cases, feature, total),
    )
    .filter((candidate) => candidate !== undefined);
  const average = sum(candidates.map(({ gain }) => gain)) / candidates.length;
  let best: Test | undefined;
  let bestRatio = EPSILON;
  for (const { test, gain, sizes } of candidates) {
    // Unknown values count as one more branch.
    const ratio = gain / (information([...sizes, Math.max(0, total - sum(sizes))]) / total);
    if (gain >= average - 1e-3 && ratio > bestRatio + EPSILON) [best, bestRatio] = [test, ratio];
  }
  return best;
}

/** Tabulated for the small whole weights that nearly all cases have. */
const SMALL_TERMS = Float64Array.from(
  { length: 4096 },
  (_, weight) => weight && weight * log2(weight),
);

function term(weight: number): number {
  if (weight < SMALL_TERMS.length && weight === (weight | 0)) return SMALL_TERMS[weight];
  return weight > 0 ? weight * log2(weight) : 0;
}

/** Entropy in bits, times the total weight. */
function information(weights: ArrayLike<number>): number {
  let total = 0;
  let terms = 0;
  for (let at = 0; at < weights.length; at++) {
    total += weights[at];
    terms += term(weights[at]);
  }
  return term(total) - terms;
}

function byCategory(
  { values, labels, categorical, classes }: Examples,
  { rows, weights }: Cases,
  feature: number,
  total: number,
): Candidate | undefined {
  const branches = new Map<number, Float64Array>();
  const known = new Float64Array(classes);
  for (let at = 0; at < rows.length; at++) {
    const code = values[rows[at] * categorical.length + feature];
    if (Number.isNaN(code)) continue;
    const counts =
      branches.get(code) ??
      (branches.set(code, new Float64Array(classes)).get(code) as Float64Array);
    counts[labels[rows[at]]] += weights[at];
    known[labels[rows[at]]] += weights[at];
  }
  const sizes = [...branches.values()].map(sum);
  if (sizes.filter((size) => size >= MIN_CASES).length < 2) return undefined;
  const gain = (information(known) - sum([...branches.values()].map(information))) / total;
  return { test: { feature, categories: [...branches.keys()] }, gain, sizes };
}

function byThreshold(
  { values, labels, categorical, classes }: Examples,
  { rows, weights, orders }: Cases,
  feature: number,
  total: number,
): Candidate | undefined {
  const order = orders[feature] as Int32Array;
  const width = categorical.length;
  const [below, above] = [new Float64Array(classes), new Float64Array(classes)];
  for (let next = 0; next < order.length; next++)
    above[labels[rows[order[next]]]] += weights[order[next]];
  const known = sum(above);
  const before = information(above);
  const least = clamp((0.1 * known) / classes, MIN_CASES, 25);
  let best: { after: number; size: number; low: number; high: number } | undefined;
  let tries = 0;
  let size = 0;
  for (let next = 0; next + 1 < order.length; next++) {
    const at = order[next];
    below[labels[rows[at]]] += weights[at];
    above[labels[rows[at]]] -= weights[at];
    size += weights[at];
    const low = values[rows[at] * width + feature];
    const high = values[rows[order[next + 1]] * width + feature];
    if (low === high || size < least || known - size < least) continue;
    tries++;
    const after = information(below) + information(above);
    if (!best || after < best.after - EPSILON) best = { after, size, low, high };
  }
  if (!best) return undefined;
  // Release 8 charges for the choice among thresholds (Quinlan, 1996).
  const gain = (before - best.after - log2(tries)) / total;
  const middle = best.low / 2 + best.high / 2;
  const threshold = middle < best.high ? middle : best.low;
  return gain > 0
    ? { test: { feature, threshold }, gain, sizes: [best.size, known - best.size] }
    : undefined;
}
