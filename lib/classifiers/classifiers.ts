import { type BinnedExamples, boostBins, DEFAULT_BOOSTING, learnBoosted } from './boost/learn.js';
import { BoostedScorer } from './boost/score.js';
import { learnC45 } from './c45/learn.js';
import { addProbabilities } from './c45/tree.js';
import { type Classifier, rowByRow } from './classifier.js';
import { learnTrees, TREE_BINS } from './forest.js';
import { learnLogistic } from './logistic.js';
import { learnSvmClassifier, MAX_SVM_ROWS } from './svm/learn.js';

const TABLE = {
  tree: {
    bins: () => TREE_BINS.tree,
    mostRows: (features) => 250e6 / features,
    learn: (training, seed) => learnTrees('tree', training, seed),
  },
  c45: {
    mostRows: (features) => 10e6 / features,
    learn(training) {
      const tree = learnC45({ ...training, values: training.matrix as Float64Array });
      return rowByRow(training, (matrix, start, probabilities) =>
        addProbabilities(tree, matrix as Float64Array, start, probabilities),
      );
    },
  },
  forest: {
    bins: () => TREE_BINS.forest,
    mostRows: (features) => 100e6 / features,
    learn: (training, seed) => learnTrees('forest', training, seed),
  },
  boost: {
    bins: boostBins,
    binSampleRows: 16_384,
    // With several classes, each round grows a tree for each.
    mostRows: (features, classes) => 100e6 / Math.max(features, 16) / (classes > 2 ? classes : 1),
    tunesOnHeldOutRows: true,
    takesOffsets: true,
    learn(training) {
      const scorer = new BoostedScorer(
        learnBoosted(training as BinnedExamples, DEFAULT_BOOSTING),
        training.categorical.length,
      );
      return (matrix) => scorer.probabilities(matrix as Uint8Array);
    },
  },
  logistic: {
    mostRows: (features, classes) => 25e6 / features / (classes > 2 ? classes : 1),
    tunesOnHeldOutRows: true,
    takesOffsets: true,
    learn: learnLogistic,
  },
  svm: { mostRows: () => MAX_SVM_ROWS, tunesOnHeldOutRows: true, learn: learnSvmClassifier },
} satisfies Record<string, Classifier>;

export type ClassifierName = keyof typeof TABLE;
export const CLASSIFIERS: Record<ClassifierName, Classifier> = TABLE;
export const CLASSIFIER_NAMES = Object.keys(TABLE) as ClassifierName[];
