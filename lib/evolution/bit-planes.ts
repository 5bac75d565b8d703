import type { BinnedNode } from '../classifiers/histogram-tree.js';
import { PLANE_BYTES, STRIPE_ROWS, type TreeKernel } from '../kernels/tree-kernel.js';

/** A two-class tree as the kernel reads it: four integers a node, in preorder. */
export type FlatTree = number[];

/** Every `step`th stripe of rows, from the `first`. */
export interface Window {
  first: number;
  step: number;
}

export const ALL_ROWS: Window = { first: 0, step: 1 };

/** Subtrees whose leaves all agree become one leaf. */
export function flatten({ counts, split }: BinnedNode, at = 0): FlatTree {
  if (!split) return [counts[1] > counts[0] ? -2 : -1, 0, 0, 0];
  const left = flatten(split.left, at + 1);
  const right = flatten(split.right, at + 1 + left.length / 4);
  if (left[0] < 0 && left[0] === right[0]) return left;
  return [
    split.feature,
    split.bin,
    Number(split.equality),
    at + 1 + left.length / 4,
    ...left,
    ...right,
  ];
}

export function rowsInWindow(rows: number, { first, step }: Window): number {
  let count = 0;
  for (let start = first * STRIPE_ROWS; start < rows; start += step * STRIPE_ROWS)
    count += Math.min(STRIPE_ROWS, rows - start);
  return count;
}

/** Binned rows as bit planes, on which a tree classifies 128 rows an instruction. */
export class BitPlanes {
  private readonly address: number;
  private readonly featureBytes: number;

  /** `matrix` is the address of the rows' bins, of `bits` bits. All planes in a kernel have as many. */
  constructor(
    private readonly kernel: TreeKernel,
    matrix: number,
    readonly rows: number,
    width: number,
    bits: number,
  ) {
    this.featureBytes = Math.ceil(rows / STRIPE_ROWS) * bits * PLANE_BYTES;
    kernel.exports.setPlanes(bits);
    this.address = kernel.allocate(width * this.featureBytes);
    kernel.exports.slice(matrix, width, rows, this.address, this.featureBytes);
  }

  /** How many rows of the window the tree gives to its second class. */
  countSecond(tree: FlatTree, { first, step }: Window): number {
    const { kernel } = this;
    const mark = kernel.top;
    const nodes = kernel.copyIn(Int32Array.from(tree));
    kernel.top = mark;
    return kernel.exports.countSecond(
      nodes,
      this.address,
      this.featureBytes,
      this.rows,
      first,
      step,
    );
  }
}
