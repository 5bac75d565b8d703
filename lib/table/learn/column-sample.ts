import { argsort } from '../../math/argsort.js';
import { pickRows } from '../../math/matrix.js';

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
    this.order = argsort(cells);
    const sorted = pickRows(cells, 1, this.order);
    const [values, counts] = [new Float64Array(sorted.length), new Int32Array(sorted.length)];
    let [distinct, commonest] = [0, 0];
    for (let at = 0; at < sorted.length; at++) {
      if (at === 0 || sorted[at] !== sorted[at - 1]) values[distinct++] = sorted[at];
      commonest = Math.max(commonest, ++counts[distinct - 1]);
    }
    this.sorted = sorted;
    this.values = values.subarray(0, distinct);
    this.counts = counts.subarray(0, distinct);
    this.commonest = commonest;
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
