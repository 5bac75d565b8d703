import { sortColumn } from '../../kernels/sort-kernel.js';
import { argMax } from '../../math/statistics.js';

/** One column's cells in a sample of the rows, which are in the table's order. NaN is a missing cell. */
export class ColumnSample {
  /** The rows by rising value, and their cells, without the missing. */
  readonly order: Int32Array;
  readonly sorted: Float64Array;
  /** The different values in rising order, and how often each occurs. */
  readonly values: Float64Array;
  readonly counts: Int32Array;
  /** The greatest of the counts. */
  readonly commonest: number;

  constructor(readonly cells: Float64Array) {
    ({
      order: this.order,
      sorted: this.sorted,
      values: this.values,
      counts: this.counts,
    } = sortColumn(cells));
    this.commonest = this.counts[argMax(this.counts)] ?? 0;
  }

  /** Whether it tells every row from every other. */
  get isDistinct(): boolean {
    return this.values.length === this.cells.length;
  }

  get size(): number {
    return this.sorted.length;
  }

  /** The value below which this share of the cells lies. It rounds towards the middle, so one outlier is never it. */
  quantile(share: number): number {
    const place = share * (this.size - 1);
    return this.sorted[share < 0.5 ? Math.ceil(place) : Math.floor(place)];
  }
}
