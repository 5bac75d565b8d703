import { type BoostKernel, FEATURE_KIND, SPLIT } from '../../kernels/boost-kernel.js';
import { counting } from '../../math/sequences.js';
import { argMax } from '../../math/statistics.js';
import { concatenate } from '../../store/arrays.js';
import { binCount, type FeatureBins } from '../binning.js';

export interface TreeSettings {
  leaves: number;
  learningRate: number;
  l2: number;
  /** As in LightGBM, a leaf's rows are estimated from its share of the hessian. */
  leastLeafRows: number;
}

/** Its splits in the order in which they were made, and its leaves' values. */
export interface BoostedTree {
  splits: Uint8Array;
  values: Float32Array;
}

interface Leaf {
  /** The address of its rows' numbers. */
  indexes: number;
  count: number;
  histogram: number;
  /** The gain of its best split, which is stored at `split`. */
  gain: number;
  split: number;
  /** Its gradient and hessian, then those of that split's right side. */
  sums: number[];
}

/** Grows trees on one binned table, always splitting the leaf that gains most (Ke et al., 2017). */
export class TreeGrower {
  /** By feature, what its splits have gained in all the trees so far. */
  readonly gains: Float64Array;
  private readonly width: number;
  /** The bytes from one feature's counters to the next one's. */
  private readonly step: number;
  private readonly histogramBytes: number;
  private readonly at: Record<
    | 'matrix'
    | 'columns'
    | 'features'
    | 'allRows'
    | 'indexes'
    | 'spare'
    | 'histograms'
    | 'splits'
    | 'sums',
    number
  >;

  constructor(
    private readonly kernel: BoostKernel,
    matrix: Uint8Array,
    private readonly rows: number,
    bins: readonly FeatureBins[],
    private readonly settings: TreeSettings,
  ) {
    this.width = bins.length;
    this.gains = new Float64Array(bins.length);
    // An odd number of cache lines, so that the features' first bins do not compete for one cache set.
    this.step = 64 * (Math.ceil(Math.max(...bins.map(binCount)) / 8) | 1);
    this.histogramBytes = 4 * Math.ceil(this.width / 4) * this.step;
    this.at = {
      matrix: kernel.copyIn(matrix),
      columns: kernel.allocate(rows * this.width),
      features: kernel.copyIn(
        Uint16Array.from(bins.flatMap((feature) => [binCount(feature), kindOf(feature)])),
      ),
      allRows: kernel.copyIn(counting(rows)),
      indexes: kernel.allocate(4 * rows),
      spare: kernel.allocate(4 * rows),
      histograms: kernel.allocate(settings.leaves * this.histogramBytes),
      splits: kernel.allocate(settings.leaves * SPLIT.bytes),
      sums: kernel.allocate(32),
    };
    kernel.exports.transpose(this.at.matrix, this.width, rows, this.at.columns, rows);
  }

  /** Fits a tree to the packed gradients, and adds its values to the scores. `hessianFactor` shortens its steps. */
  grow(gradients: number, scores: number, hessianFactor: number): BoostedTree {
    const { kernel, at, rows, settings } = this;
    kernel.view(Int32Array, at.indexes, rows).set(kernel.view(Int32Array, at.allRows, rows));
    const unit = kernel.exports.scaleOf(true) / hessianFactor;
    const leaves = [this.leafAt(0, at.indexes, rows)];
    this.sumHistogram(leaves[0], gradients);
    this.findSplit(leaves[0], unit);

    const splits: Uint8Array[] = [];
    while (leaves.length < settings.leaves) {
      const best = argMax(leaves.map(({ gain }) => gain));
      if (leaves[best].gain <= 0) break;
      const split = kernel.view(Uint8Array, leaves[best].split, SPLIT.bytes).slice();
      split[SPLIT.leaf] = best;
      const [feature] = new Int32Array(split.buffer, SPLIT.feature, 1);
      this.gains[feature] += (leaves[best].gain * unit) / kernel.exports.scaleOf(false) ** 2;
      splits.push(split);
      const sides = [leaves[best], this.divide(leaves[best], leaves.length)];
      leaves.push(sides[1]);
      if (leaves.length < settings.leaves) this.prepare(sides, gradients, unit);
    }

    const step = settings.learningRate / kernel.exports.scaleOf(false);
    const values = Float32Array.from(
      leaves,
      ({ sums: [gradient, hessian] }) => (-step * gradient) / (hessian / unit + settings.l2),
    );
    for (const [leaf, { indexes, count }] of leaves.entries())
      kernel.exports.addLeafValue(scores, indexes, count, values[leaf]);
    return { splits: concatenate(Uint8Array, splits), values };
  }

  private leafAt(number: number, indexes: number, count: number): Leaf {
    const histogram = this.at.histograms + number * this.histogramBytes;
    return {
      indexes,
      count,
      histogram,
      gain: 0,
      split: this.at.splits + number * SPLIT.bytes,
      sums: [],
    };
  }

  /** Leaves `left` with the rows that go left, and returns the new leaf. */
  private divide(left: Leaf, number: number): Leaf {
    const { kernel, at } = this;
    const [feature] = kernel.view(Int32Array, left.split + SPLIT.feature, 1);
    const count = kernel.exports.partitionRows(
      at.columns + feature * this.rows,
      left.indexes,
      left.count,
      left.split,
      at.spare,
    );
    const right = this.leafAt(number, left.indexes + 4 * count, left.count - count);
    const [gradient, hessian, rightGradient, rightHessian] = left.sums;
    right.sums = [rightGradient, rightHessian];
    Object.assign(left, { count, sums: [gradient - rightGradient, hessian - rightHessian] });
    return right;
  }

  /** Only the smaller side is summed. The larger is what remains of the parent's histogram. */
  private prepare([left, right]: Leaf[], gradients: number, unit: number): void {
    const [small, large] = left.count < right.count ? [left, right] : [right, left];
    [large.histogram, small.histogram] = [left.histogram, right.histogram];
    this.sumHistogram(small, gradients);
    this.kernel.exports.subtractHistogram(large.histogram, small.histogram, this.width * this.step);
    this.findSplit(left, unit);
    this.findSplit(right, unit);
  }

  private sumHistogram({ indexes, count, histogram }: Leaf, gradients: number): void {
    this.kernel.exports.sumHistogram(
      this.at.matrix,
      this.width,
      indexes,
      count,
      gradients,
      this.step,
      histogram,
    );
  }

  private findSplit(leaf: Leaf, unit: number): void {
    const { kernel, at, settings } = this;
    const leastShare = (settings.leastLeafRows - 0.5) / leaf.count;
    leaf.gain = kernel.exports.findSplit(
      leaf.histogram,
      this.step,
      at.features,
      this.width,
      unit,
      settings.l2,
      leastShare,
      leaf.split,
      at.sums,
    );
    leaf.sums = [...kernel.view(Float64Array, at.sums, 4)];
  }
}

function kindOf(bins: FeatureBins): number {
  if ('codes' in bins) return FEATURE_KIND.category;
  return bins.hasMissing ? FEATURE_KIND.withMissing : FEATURE_KIND.number;
}
