import { binary } from './generated/trees.js';
import { Kernel } from './kernel.js';

// These mirror assembly/trees.ts, where each function is described.
export const STRIPE_ROWS = 512;
export const PLANE_BYTES = 64;

interface TreeExports {
  countRows(
    rows: number,
    width: number,
    indexes: number,
    count: number,
    bins: number,
    histogram: number,
  ): void;
  weighRows(
    rows: number,
    width: number,
    indexes: number,
    count: number,
    weights: number,
    bins: number,
    histogram: number,
  ): void;
  setPlanes(count: number): void;
  subtract(from: number, what: number, counters: number): void;
  partition(
    column: number,
    width: number,
    indexes: number,
    count: number,
    low: number,
    high: number,
    spare: number,
  ): number;
  gather(rows: number, width: number, indexes: number, count: number, out: number): void;
  slice(rows: number, width: number, count: number, planes: number, featureBytes: number): void;
  countSecond(
    nodes: number,
    planes: number,
    featureBytes: number,
    count: number,
    firstStripe: number,
    step: number,
  ): number;
}

export type TreeKernel = Kernel<TreeExports>;

export function createTreeKernel(): TreeKernel {
  return new Kernel(binary);
}
