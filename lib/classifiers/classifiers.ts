import { createTreeKernel } from '../kernels/tree-kernel.js';
import { RandomStream } from '../math/random.js';
import { sequence } from '../math/sequences.js';
import { sum } from '../math/statistics.js';
import { Binner } from './binner.js';
import type { FeatureBins } from './binning.js';
import { learnC45 } from './c45/learn.js';
import { addProbabilities } from './c45/tree.js';
import { type BinnedNode, type ClassRows, HistogramLearner, leafOf } from './histogram-tree.js';

export const CLASSIFIERS = ['tree', 'c45', 'forest'] as const;
export type ClassifierName = (typeof CLASSIFIERS)[number];

const FOREST_TREES = 100;

/** How many bins each learns from, and the most cells that it is given. Spark's forest uses 32 bins. */
export const CLASSIFIER_LIMITS: Record<ClassifierName, { bins: number; cells: number }> = {
  tree: { bins: 256, cells: 250e6 },
  forest: { bins: 32, cells: 100e6 },
  c45: { bins: 0, cells: 10e6 },
};

/** Rows as a classifier takes them: bins for the histogram trees, and the values themselves for C4.5. */
export type Matrix = Uint8Array | Float64Array;

/** Writes the class probabilities of the row that starts at `start`. */
export type Classifier = (matrix: Matrix, start: number, probabilities: Float64Array) => void;

export interface Training {
  matrix: Matrix;
  labels: Uint16Array;
  categorical: readonly boolean[];
  classes: number;
}

export function encode(values: Float64Array, bins: FeatureBins[] | undefined): Matrix {
  return bins ? new Binner(bins).apply(values) : values;
}

export function train(
  name: ClassifierName,
  training: Training,
  seed: readonly (string | number)[],
): Classifier {
  if (name === 'c45') {
    const tree = learnC45({ ...training, values: training.matrix as Float64Array });
    return (matrix, start, probabilities) =>
      addProbabilities(tree, matrix as Float64Array, start, probabilities.fill(0));
  }
  const trees = growTrees(name, training, new RandomStream(...seed, 'forest'));
  for (const tree of trees) normalize(tree, trees.length);
  return (matrix, start, probabilities) => {
    for (let label = 0; label < probabilities.length; label++) probabilities[label] = 0;
    for (const tree of trees) {
      const { counts } = leafOf(tree, matrix as Uint8Array, start);
      for (let label = 0; label < counts.length; label++) probabilities[label] += counts[label];
    }
  };
}

/** Turns each leaf's counts into its share of the forest's probabilities. */
function normalize(node: BinnedNode, trees: number): void {
  const total = sum(node.counts);
  node.counts = node.counts.map((count) => count / total / trees);
  for (const child of node.split ? [node.split.left, node.split.right] : [])
    normalize(child, trees);
}

/** One tree on all rows, or a random forest: bootstrap samples, and √features at each node (Breiman, 2001). */
function growTrees(
  name: 'tree' | 'forest',
  { matrix: bins, labels, categorical, classes }: Training,
  stream: RandomStream,
): BinnedNode[] {
  const kernel = createTreeKernel();
  const matrix = kernel.copyIn(bins);
  const indexes = kernel.allocate(4 * labels.length);
  const copies = new Uint8Array(labels.length).fill(1);
  const listed = (): ClassRows[] => {
    const sizes = new Array<number>(classes).fill(0);
    for (let row = 0; row < labels.length; row++) sizes[labels[row]] += copies[row];
    const next = sizes.map((_, label) => sum(sizes.slice(0, label)));
    const lists = sizes.map((count, label) => ({
      matrix,
      indexes: indexes + 4 * next[label],
      count,
    }));
    const view = kernel.view(Int32Array, indexes, labels.length);
    for (let row = 0; row < labels.length; row++)
      for (let copy = 0; copy < copies[row]; copy++) view[next[labels[row]]++] = row;
    return lists;
  };
  if (name === 'tree')
    return [new HistogramLearner(kernel, categorical, CLASSIFIER_LIMITS.tree.bins).learn(listed())];

  const features = sequence(categorical.length);
  const tried = Math.ceil(Math.sqrt(features.length));
  const learner = new HistogramLearner(kernel, categorical, CLASSIFIER_LIMITS.forest.bins, () =>
    stream.shuffle(features, tried).slice(0, tried),
  );
  return sequence(FOREST_TREES).map(() => {
    copies.fill(0);
    for (let draw = 0; draw < labels.length; draw++) copies[stream.below(labels.length)]++;
    return learner.learn(listed());
  });
}
