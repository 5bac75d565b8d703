import { binary } from './generated/numbers.js';
import { Kernel } from './kernel.js';

// These mirror assembly/numbers.ts, where each function is described.
interface NumberExports {
  summarize(values: number, count: number, out: number): void;
  firstUnrounded(
    values: number,
    from: number,
    count: number,
    power: number,
    single: boolean,
  ): number;
  interpolate(
    values: number,
    parents: number,
    neighbors: number,
    gaps: number,
    count: number,
    power: number,
    out: number,
  ): void;
}

export type NumberKernel = Kernel<NumberExports>;

export interface NumberSummary {
  /** Of the finite values. */
  min: number;
  max: number;
  missing: number;
  infinities: number;
  fractions: number;
}

let shared: NumberKernel | undefined;

/** Puts a column into this thread's kernel, as doubles, for as long as `use` runs. */
export function withColumn<T>(
  values: ArrayLike<number>,
  use: (kernel: NumberKernel, address: number) => T,
): T {
  shared ??= new Kernel(binary);
  const { top } = shared;
  try {
    const address = shared.allocate(8 * values.length);
    const view = shared.view(Float64Array, address, values.length + 1);
    view.set(values);
    view[values.length] = view[0];
    return use(shared, address);
  } finally {
    shared.top = top;
  }
}

export function summarizeAt(kernel: NumberKernel, address: number, count: number): NumberSummary {
  const out = kernel.allocate(40);
  kernel.exports.summarize(address, count, out);
  const [min, max, missing, infinities, fractions] = kernel.view(Float64Array, out, 5);
  return { min, max, missing, infinities, fractions };
}
