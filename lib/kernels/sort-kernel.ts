import { binary } from './generated/sort.js';
import { Kernel } from './kernel.js';

// These mirror assembly/sort.ts, where each function is described.
interface SortExports {
  argsort(values: number, count: number, items: number, spare: number, order: number): number;
  tally(
    values: number,
    order: number,
    length: number,
    sorted: number,
    distinct: number,
    counts: number,
  ): number;
}

export interface SortedColumn {
  /** The positions of the cells that are not NaN, by rising value. Equal cells keep their order. */
  order: Int32Array;
  sorted: Float64Array;
  /** The different values in rising order, and how often each occurs. */
  values: Float64Array;
  counts: Int32Array;
}

let shared: Kernel<SortExports> | undefined;

export function sortColumn(cells: Float64Array): SortedColumn {
  shared ??= new Kernel(binary);
  const kernel = shared;
  kernel.clear();
  const address = kernel.copyIn(cells);
  const [first, second, order, counts] = [8, 8, 4, 4].map((bytes) =>
    kernel.allocate(bytes * cells.length),
  );
  const length = kernel.exports.argsort(address, cells.length, first, second, order);
  const distinct = kernel.exports.tally(address, order, length, first, second, counts);
  const sorted = kernel.view(Float64Array, first, length).slice();
  return {
    order: kernel.view(Int32Array, order, length).slice(),
    sorted,
    values: distinct === length ? sorted : kernel.view(Float64Array, second, distinct).slice(),
    counts: kernel.view(Int32Array, counts, distinct).slice(),
  };
}
