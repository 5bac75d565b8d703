import { type ClassRows, HistogramLearner } from '../classifiers/histogram-tree.js';
import { createTreeKernel } from '../kernels/tree-kernel.js';
import { ALL_ROWS, BitPlanes, type FlatTree, flatten, type Window } from './bit-planes.js';

/** Binned majority rows in a kernel, to learn trees from beside a minority, or to score trees on. */
export class TreeFitness {
  private readonly kernel = createTreeKernel();
  private readonly learner: HistogramLearner;
  private readonly width: number;
  private readonly majority: number;
  private majorityPlanes?: BitPlanes;
  private minority?: ClassRows & { planes: BitPlanes };

  constructor(
    categorical: readonly boolean[],
    private readonly rows: number,
    private readonly bits: number,
  ) {
    this.width = categorical.length;
    this.learner = new HistogramLearner(this.kernel, categorical, 2 ** bits);
    this.majority = this.kernel.allocate(rows * this.width);
  }

  /** With the planes, which are made when they are first needed. */
  static bytesPerRow(width: number, bits: number): number {
    return width * (1 + bits / 8);
  }

  setMajority(binned: Uint8Array, firstRow: number): void {
    this.kernel.view(Uint8Array, this.majority + firstRow * this.width, binned.length).set(binned);
  }

  setMinority(binned: Uint8Array): void {
    const count = binned.length / this.width;
    const rows = { matrix: this.kernel.copyIn(binned), indexes: this.counting(count), count };
    this.minority = {
      ...rows,
      counted: this.learner.histogramOf(rows),
      planes: new BitPlanes(this.kernel, rows.matrix, count, this.width, this.bits),
    };
  }

  /** The tree from the minority and some majority rows, and how many minority rows it gets right. */
  learn(selected: Uint32Array): { tree: FlatTree; minorityHits: number } {
    const { kernel, width } = this;
    const minority = this.minority as NonNullable<typeof this.minority>;
    const mark = kernel.top;
    // Gathered once, so that the five levels of the tree read from the cache.
    const matrix = kernel.allocate(selected.length * width);
    kernel.exports.gather(this.majority, width, kernel.copyIn(selected), selected.length, matrix);
    const root = this.learner.learn([
      { matrix, indexes: this.counting(selected.length), count: selected.length },
      { ...minority, indexes: this.counting(minority.count) },
    ]);
    kernel.top = mark;
    const tree = flatten(root);
    return { tree, minorityHits: minority.planes.countSecond(tree, ALL_ROWS) };
  }

  /** How many majority rows of a window the tree takes for the minority. */
  falseAlarms(tree: FlatTree, window: Window): number {
    this.majorityPlanes ??= new BitPlanes(
      this.kernel,
      this.majority,
      this.rows,
      this.width,
      this.bits,
    );
    return this.majorityPlanes.countSecond(tree, window);
  }

  private counting(count: number): number {
    const address = this.kernel.allocate(4 * count);
    const indexes = this.kernel.view(Int32Array, address, count);
    for (let at = 0; at < count; at++) indexes[at] = at;
    return address;
  }
}
