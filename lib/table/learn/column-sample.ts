/** One column's cells in a sample of the rows, which are in the table's order. NaN is a missing cell. */
export class ColumnSample {
  /** Without the missing. */
  readonly sorted: Float64Array;
  /** The different values in rising order, and how often each occurs. */
  readonly values: number[] = [];
  readonly counts: number[] = [];

  constructor(readonly cells: Float64Array) {
    // NaN sorts last.
    const sorted = cells.slice().sort();
    this.sorted = sorted.subarray(0, sorted.findLastIndex((cell) => !Number.isNaN(cell)) + 1);
    for (let at = 0; at < this.sorted.length; at++) {
      if (at > 0 && sorted[at] === sorted[at - 1]) this.counts[this.counts.length - 1]++;
      else {
        this.values.push(sorted[at]);
        this.counts.push(1);
      }
    }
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
