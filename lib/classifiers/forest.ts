import { createTreeKernel } from '../kernels/tree-kernel.js';
import { RandomStream } from '../math/random.js';
import { sequence } from '../math/sequences.js';
import { sum } from '../math/statistics.js';
import { type Predict, rowByRow, type Training } from './classifier.js';
import { type BinnedNode, type ClassRows, HistogramLearner, leafOf } from './histogram-tree.js';

const FOREST_TREES = 100;
/** Spark's forest uses 32. */
export const TREE_BINS = { tree: 256, forest: 32 };
/** Weights become whole numbers of about this total, which leaves a bootstrap sample room in 32 bits. */
const TOTAL_WEIGHT = 2 ** 28;

export function learnTrees(
  name: 'tree' | 'forest',
  training: Training,
  seed: readonly (string | number)[],
): Predict {
  const trees = growTrees(name, training, new RandomStream(...seed, 'forest'));
  for (const tree of trees) normalize(tree, trees.length);
  return rowByRow(training, (matrix, start, probabilities) => {
    for (const tree of trees) {
      const { counts } = leafOf(tree, matrix as Uint8Array, start);
      for (let label = 0; label < counts.length; label++) probabilities[label] += counts[label];
    }
  });
}

function wholeWeights(weights: Float32Array): Int32Array {
  const scale = TOTAL_WEIGHT / sum(weights);
  return Int32Array.from(weights, (weight) => Math.ceil(weight * scale));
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
  { matrix: bins, labels, weights, categorical, classes }: Training,
  stream: RandomStream,
): BinnedNode[] {
  const kernel = createTreeKernel();
  const matrix = kernel.copyIn(bins);
  const indexes = kernel.allocate(4 * labels.length);
  const whole = weights && wholeWeights(weights);
  const weighted = whole && {
    address: kernel.copyIn(whole),
    rows: whole.length,
    least: whole.reduce((a, b) => Math.min(a, b)),
  };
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
    return [
      new HistogramLearner(kernel, categorical, TREE_BINS.tree, { weights: weighted }).learn(
        listed(),
      ),
    ];

  const features = sequence(categorical.length);
  const tried = Math.ceil(Math.sqrt(features.length));
  const learner = new HistogramLearner(kernel, categorical, TREE_BINS.forest, {
    weights: weighted,
    featuresFor: () => stream.shuffle(features, tried).slice(0, tried),
  });
  return sequence(FOREST_TREES).map(() => {
    copies.fill(0);
    for (let draw = 0; draw < labels.length; draw++) copies[stream.below(labels.length)]++;
    return learner.learn(listed());
  });
}
