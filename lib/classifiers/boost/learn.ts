import { createBoostKernel, toProbabilities } from '../../kernels/boost-kernel.js';
import { log } from '../../kernels/math-kernel.js';
import { concatenate } from '../../store/arrays.js';
import type { FeatureBins } from '../binning.js';
import { classTotals } from '../classifier.js';
import { type BoostedTree, TreeGrower, type TreeSettings } from './grow.js';

export interface BoostSettings extends TreeSettings {
  rounds: number;
}

/** LightGBM's defaults, but for more trees and some L2, which rare classes need. */
export const DEFAULT_BOOSTING: BoostSettings = {
  rounds: 200,
  leaves: 31,
  learningRate: 0.1,
  l2: 1,
  leastLeafRows: 20,
};

export interface BinnedExamples {
  /** Row-major. */
  matrix: Uint8Array;
  bins: readonly FeatureBins[];
  labels: Uint16Array;
  classes: number;
  weights?: Float32Array;
  /** As in `Training`. */
  offsets?: Float32Array;
}

/** The trees end to end. With more than two classes, each round has a tree for each. */
export type BoostedModel = {
  /** Where the scores start: the second class's logit, or a logit for each class. */
  base: Float32Array;
  /** Each tree's number of splits. */
  sizes: Uint8Array;
  splits: Uint8Array;
  values: Float32Array;
};

/** Fewer for a very wide table, whose histograms would not fit otherwise. */
export function boostBins(features: number): number {
  return features > 2000 ? 32 : 256;
}

/** For a dry run: each round sums histograms, and searches the bins of every leaf. */
export function boostSeconds(rows: number, features: number, { rounds }: BoostSettings): number {
  const [perCell, perFeature] = [2.8e-9, 3.2e-5];
  return rounds * features * (rows * perCell + (perFeature * boostBins(features)) / 256);
}

/** Gradient boosting on the log loss (Friedman, 2001), a round at a time. It draws nothing, and its sums are exact. */
export class Booster {
  readonly base: Float32Array;
  private readonly kernel = createBoostKernel();
  private readonly grower: TreeGrower;
  /** The kernel takes rows four at a time. */
  private readonly rows: number;
  private readonly at: Record<
    'labels' | 'weights' | 'scores' | 'probabilities' | 'gradients',
    number
  >;

  constructor(examples: BinnedExamples, settings: TreeSettings) {
    const { kernel } = this;
    const { labels, classes, offsets } = examples;
    this.grower = new TreeGrower(kernel, examples.matrix, labels.length, examples.bins, settings);
    this.base = baseScores(examples);
    this.rows = 4 * Math.ceil(labels.length / 4);
    const { base, rows } = this;
    const weights = new Float32Array(rows).fill(1, 0, labels.length);
    if (examples.weights) weights.set(examples.weights);
    this.at = {
      labels: kernel.copyIn(labels),
      weights: kernel.copyIn(weights),
      scores: kernel.allocate(4 * rows * base.length),
      probabilities: kernel.allocate(4 * rows * base.length),
      gradients: kernel.allocate(8 * rows),
    };
    for (const [output, score] of base.entries()) {
      const scores = kernel
        .view(Float32Array, this.at.scores + 4 * rows * output, rows)
        .fill(score);
      for (let row = 0; offsets && row < labels.length; row++)
        scores[row] +=
          classes === 2 ? offsets[2 * row + 1] - offsets[2 * row] : offsets[row * classes + output];
    }
  }

  /** By feature, what its splits have gained so far. */
  get gains(): Float64Array {
    return this.grower.gains;
  }

  /** Learns some more rounds, and returns their trees alone. */
  learn(rounds: number): BoostedModel {
    const { kernel, grower, base, rows, at } = this;
    const outputs = base.length;
    const trees: BoostedTree[] = [];
    for (let round = 0; round < rounds; round++) {
      toProbabilities(kernel, at.scores, rows, outputs, at.probabilities);
      for (const output of base.keys()) {
        const offset = 4 * rows * output;
        const label = outputs === 1 ? 1 : output;
        kernel.exports.packGradients(
          at.probabilities + offset,
          at.labels,
          label,
          at.weights,
          rows,
          at.gradients,
        );
        trees.push(
          grower.grow(
            at.gradients,
            at.scores + offset,
            outputs === 1 ? 1 : outputs / (outputs - 1),
          ),
        );
      }
    }
    return {
      base,
      sizes: Uint8Array.from(trees, ({ values }) => values.length - 1),
      splits: concatenate(
        Uint8Array,
        trees.map(({ splits }) => splits),
      ),
      values: concatenate(
        Float32Array,
        trees.map(({ values }) => values),
      ),
    };
  }
}

export function learnBoosted(examples: BinnedExamples, settings: BoostSettings): BoostedModel {
  return new Booster(examples, settings).learn(settings.rounds);
}

function baseScores(examples: BinnedExamples): Float32Array {
  // Not 0, so that a class without rows has a finite score.
  return asLogits(classTotals(examples).map((total) => total + 1e-9));
}

/** The scores under which the classes' probabilities are in these proportions. */
export function asLogits(proportions: readonly number[]): Float32Array {
  const logits = proportions.map((proportion) => log(proportion / proportions[0]));
  return Float32Array.from(logits.length === 2 ? logits.slice(1) : logits);
}
