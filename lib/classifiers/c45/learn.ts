import { pow } from '../../kernels/math-kernel.js';
import { sum } from '../../math/statistics.js';
import { allCases, type Cases, countsOf, distribute } from './cases.js';
import { chooseTest, MIN_CASES } from './choose-test.js';
import type { DecisionNode, Examples } from './tree.js';

/** A guard for the stack. Pruned trees are nowhere near it. */
const MAX_DEPTH = 200;
const CONFIDENCE = 0.25;
/** The normal deviate with that much above it. */
const DEVIATE = 0.6744897501960817;

/** C4.5 (Quinlan, 1993): gain ratio, multiway categories, fractional cases and error-based pruning. */
export function learnC45(examples: Examples): DecisionNode {
  const cases = allCases(examples);
  const tree = grow(examples, cases, 0);
  return prune(examples, { ...cases, orders: [] }, tree).node;
}

function errorsOf(counts: readonly number[]): number {
  return sum(counts) - Math.max(...counts);
}

function trainingErrors({ counts, children }: DecisionNode): number {
  return children ? sum(children.map(trainingErrors)) : errorsOf(counts);
}

function grow(examples: Examples, cases: Cases, depth: number): DecisionNode {
  const counts = countsOf(examples, cases);
  const total = sum(counts);
  const test =
    errorsOf(counts) > 0 &&
    total >= 2 * MIN_CASES &&
    depth < MAX_DEPTH &&
    chooseTest(examples, cases, total);
  if (!test) return { counts };
  const parts = distribute(examples, cases, { counts, ...test });
  cases.orders = []; // Freed here, or each ancestor's sort orders would stay in memory.
  const node = { counts, ...test, children: parts.map((part) => grow(examples, part, depth + 1)) };
  return trainingErrors(node) < errorsOf(counts) - 1e-3 ? node : { counts };
}

/** The upper confidence limit on a leaf's errors. */
export function pessimisticErrors(total: number, errors: number): number {
  if (total === 0) return 0;
  if (errors < 1) {
    const none = total * (1 - pow(CONFIDENCE, 1 / total));
    return errors === 0 ? none : none + errors * (pessimisticErrors(total, 1) - none);
  }
  if (errors + 0.5 >= total) return Math.max(errors, total);
  const rate = (errors + 0.5) / total;
  const squared = DEVIATE ** 2 / total;
  return (
    (total * (rate + squared / 2 + Math.sqrt(squared * (rate * (1 - rate) + squared / 4)))) /
    (1 + squared)
  );
}

function leafEstimate(counts: readonly number[]): number {
  return pessimisticErrors(sum(counts), errorsOf(counts));
}

function estimate(examples: Examples, cases: Cases, node: DecisionNode): number {
  const { children } = node;
  if (!children) return leafEstimate(countsOf(examples, cases));
  return sum(
    distribute(examples, cases, node).map((part, branch) =>
      estimate(examples, part, children[branch]),
    ),
  );
}

/** Replaces a subtree with a leaf, or with its largest branch, where that is expected to err no more. */
function prune(
  examples: Examples,
  cases: Cases,
  node: DecisionNode,
): { node: DecisionNode; errors: number } {
  const counts = countsOf(examples, cases);
  const leaf = { node: { counts }, errors: leafEstimate(counts) };
  const { children } = node;
  if (!children) return leaf;
  const pruned = distribute(examples, cases, node).map((part, branch) =>
    prune(examples, part, children[branch]),
  );
  const errors = sum(pruned.map((branch) => branch.errors));
  const largest = pruned.reduce((a, b) => (sum(b.node.counts) > sum(a.node.counts) ? b : a)).node;
  const raised = estimate(examples, cases, largest);
  if (leaf.errors <= Math.min(errors, raised) + 0.1) return leaf;
  if (raised <= errors + 0.1) return prune(examples, cases, largest);
  return { node: { ...node, counts, children: pruned.map((branch) => branch.node) }, errors };
}
