import { createBoostKernel, SCORED_AT_ONCE, toProbabilities } from '../../kernels/boost-kernel.js';
import { log } from '../../kernels/math-kernel.js';
import { type BinnedExamples, type BoostedModel, Booster, type BoostSettings } from './learn.js';

const ROUNDS_PER_CHECK = 5;
/** Training stops after so many checks without a lower log loss. */
const PATIENCE = 3;

type HeldOut = Pick<BinnedExamples, 'matrix' | 'labels'> & { weights: Float64Array };

/** Boosts until the held-out rows' log loss stops falling, and returns their probabilities at its lowest. */
export function boostUntilNoGain(
  examples: BinnedExamples,
  settings: BoostSettings,
  held: HeldOut,
): Float64Array {
  const booster = new Booster(examples, settings);
  const scorer = new RunningScorer(held.matrix, examples, booster.base);
  const { classes } = examples;
  const probabilities = new Float64Array(held.labels.length * classes);
  let [lowest, misses] = [Infinity, 0];
  for (let round = 0; round < settings.rounds && misses < PATIENCE; round += ROUNDS_PER_CHECK) {
    const probabilityOf = scorer.add(booster.learn(ROUNDS_PER_CHECK));
    let loss = 0;
    for (let row = 0; row < held.labels.length; row++)
      loss -=
        held.weights[row] * log(Math.max(probabilityOf(row, held.labels[row]), Number.EPSILON));
    misses = loss < lowest ? 0 : misses + 1;
    if (misses > 0) continue;
    lowest = loss;
    for (let row = 0, cell = 0; row < held.labels.length; row++)
      for (let label = 0; label < classes; label++)
        probabilities[cell++] = probabilityOf(row, label);
  }
  return probabilities;
}

/** Keeps some rows' scores, so that each tree passes over them only once. */
class RunningScorer {
  private readonly kernel = createBoostKernel();
  private readonly rows: number;
  private readonly outputs: number;
  private readonly at: Record<'columns' | 'bits' | 'scores' | 'probabilities', number>;

  constructor(matrix: Uint8Array, { bins }: BinnedExamples, base: Float32Array) {
    const { kernel } = this;
    const [width, length] = [bins.length, matrix.length / bins.length];
    // An odd number of cache lines keeps the columns out of each other's cache sets.
    const rows = SCORED_AT_ONCE * (Math.ceil(length / SCORED_AT_ONCE) | 1);
    [this.rows, this.outputs] = [rows, base.length];
    this.at = {
      columns: kernel.allocate(rows * width),
      bits: kernel.allocate(rows * width),
      scores: kernel.allocate(4 * rows * base.length),
      probabilities: kernel.allocate(4 * rows * base.length),
    };
    const { columns, bits, scores } = this.at;
    kernel.exports.transpose(kernel.copyIn(matrix), width, length, columns, rows);
    for (const [axis, feature] of bins.entries())
      if ('codes' in feature)
        kernel.exports.splitBins(columns + axis * rows, bits + axis * rows, rows);
    for (const [output, score] of base.entries())
      kernel.view(Float32Array, scores + 4 * rows * output, rows).fill(score);
  }

  /** Adds some trees. The function that it returns holds until the next call. */
  add({ splits, values, sizes }: BoostedModel): (row: number, label: number) => number {
    const { kernel, at, rows, outputs } = this;
    const { top } = kernel;
    const trees = [kernel.copyIn(splits), kernel.copyIn(values), kernel.copyIn(sizes)] as const;
    kernel.exports.addTrees(
      at.columns,
      at.bits,
      rows,
      rows,
      ...trees,
      sizes.length,
      outputs,
      at.scores,
    );
    kernel.top = top;
    toProbabilities(kernel, at.scores, rows, outputs, at.probabilities);
    const found = kernel.view(Float32Array, at.probabilities, rows * outputs);
    return outputs > 1
      ? (row, label) => found[label * rows + row]
      : (row, label) => (label === 1 ? found[row] : 1 - found[row]);
  }
}
