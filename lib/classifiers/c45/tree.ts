import { sum } from '../../math/statistics.js';

/** A leaf, or a test of one feature. `Category` is a code while learning, and a name in a model file. */
export interface DecisionNode<Category = number> {
  /** The weight of the training rows here, by class. */
  counts: number[];
  feature?: number;
  /** A number goes to the first child if it is at most this, and else to the second. */
  threshold?: number;
  /** A category goes to the child at its place here. */
  categories?: Category[];
  children?: DecisionNode<Category>[];
}

export interface Examples {
  values: Float64Array;
  labels: Uint16Array;
  weights?: Float32Array;
  categorical: readonly boolean[];
  classes: number;
}

export const MISSING = -2;
const UNSEEN = -1;

export function branchOf({ threshold, categories }: DecisionNode, value: number): number {
  if (Number.isNaN(value)) return MISSING;
  return categories ? categories.indexOf(value) : Number(value > (threshold as number));
}

/** Adds a row's class probabilities to `out`. A missing value goes down every branch, by its weight. */
export function addProbabilities(
  tree: DecisionNode,
  values: Float64Array,
  start: number,
  out: Float64Array,
  weight = 1,
): void {
  let node = tree;
  while (node.children) {
    const branch = branchOf(node, values[start + (node.feature as number)]);
    if (branch === MISSING) {
      for (const child of node.children) {
        const share = sum(child.counts) / sum(node.counts);
        if (share > 0) addProbabilities(child, values, start, out, weight * share);
      }
      return;
    }
    if (branch === UNSEEN || !node.children[branch].counts.some(Boolean)) break;
    node = node.children[branch];
  }
  const total = sum(node.counts);
  for (let label = 0; label < out.length; label++)
    out[label] += (weight * node.counts[label]) / total;
}

/** The same tree with its tests restated, such as from scaled numbers and codes to the file's own. */
export function mapTests<From, To>(
  node: DecisionNode<From>,
  threshold: (feature: number, value: number) => number,
  category: (feature: number, value: From) => To,
): DecisionNode<To> {
  const { counts, feature = 0, children } = node;
  if (!children) return { counts };
  const test = node.categories
    ? { categories: node.categories.map((value) => category(feature, value)) }
    : { threshold: threshold(feature, node.threshold as number) };
  return {
    counts,
    feature,
    ...test,
    children: children.map((child) => mapTests(child, threshold, category)),
  };
}
