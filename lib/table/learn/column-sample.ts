/** One column's cells in a sample of the rows, which are in the table's order. NaN is a missing cell. */
export class ColumnSample {
  /** Without the missing. */
  readonly sorted: Float64Array;
  /** The different values in rising order, and how often each occurs. */
  readonly values: number[] = [];
  readonly counts: number[] = [];

  constructor(readonly cells: Float64Array) {
    this.sorted = cells.filter((cell) => !Number.isNaN(cell)).sort();
    for (const value of this.sorted) {
      if (value === this.values.at(-1)) this.counts[this.counts.length - 1]++;
      else {
        this.values.push(value);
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
