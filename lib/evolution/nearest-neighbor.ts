import { type Bits, hasBit, onesIn, setBit } from '../math/bits.js';
import { pickRows } from '../math/matrix.js';
import { lowerBound } from '../math/sequences.js';
import { DistanceTable } from '../neighbors/distance-table.js';
import { nearest } from '../neighbors/exact.js';
import { withoutSelf } from '../neighbors/neighbor-lists.js';
import { concatenate } from '../store/arrays.js';

/** The rows of two classes, in table order. */
export interface TwoClasses {
  values: Float64Array;
  categorical: readonly boolean[];
  /** Positions in `values`, each rising. */
  minority: Int32Array;
  majority: Int32Array;
}

/** Leave-one-out 1-NN under a selection. Distances never change, so each kind looks them up once. */
export interface NearestNeighborCounter {
  /** How many of these rows have a selected row of the given class as their nearest other one. */
  countNearest(genes: Bits, rows: Int32Array, minority: boolean): number;
}

/**
 * For a selection of majority rows, a bit each, beside the whole minority. A row is taken for the
 * majority exactly when a majority row nearer than its nearest other minority row is selected.
 */
export class MajoritySelectionCounter implements NearestNeighborCounter {
  /** For each row, those majority rows, as `packRivals` leaves them. */
  private readonly nearerMajority: Int32Array;
  private readonly starts: Int32Array;
  private readonly hasMinority: Uint8Array;

  constructor({ values, categorical, minority, majority }: TwoClasses) {
    const width = categorical.length;
    const count = values.length / width;
    const ownRank = (row: number, ranks: Int32Array): number =>
      ranks[lowerBound(ranks, row)] === row ? lowerBound(ranks, row) : -1;
    const lists = nearest(values, pickRows(values, width, minority), categorical, 2);
    const { ranks, distances } = withoutSelf(lists, (row) => ownRank(row, minority));
    const table = new DistanceTable(pickRows(values, width, majority), categorical);
    const nearerMajority: Int32Array[] = [];
    this.starts = new Int32Array(count + 1);
    this.hasMinority = Uint8Array.from(ranks, (rank) => Number(rank < Infinity));

    for (let row = 0; row < count; row++) {
      table.from(values, row);
      const marks = table.within(
        distances[row],
        lowerBound(majority, minority[ranks[row]] ?? Infinity),
      );
      if (ownRank(row, majority) >= 0) setBit(marks, ownRank(row, majority), false);
      nearerMajority.push(packWords(marks));
      this.starts[row + 1] = this.starts[row] + nearerMajority[row].length;
    }
    this.nearerMajority = concatenate(Int32Array, nearerMajority);
  }

  countNearest(genes: Bits, rows: Int32Array, minority: boolean): number {
    const { nearerMajority, starts, hasMinority } = this;
    let toMajority = 0;
    let toMinority = 0;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      const end = starts[row + 1];
      let selected = 0;
      for (let pair = starts[row]; pair < end && selected === 0; pair += 2 * PAIRS_PER_STEP) {
        selected =
          (genes[nearerMajority[pair]] & nearerMajority[pair + 1]) |
          (genes[nearerMajority[pair + 2]] & nearerMajority[pair + 3]) |
          (genes[nearerMajority[pair + 4]] & nearerMajority[pair + 5]) |
          (genes[nearerMajority[pair + 6]] & nearerMajority[pair + 7]);
      }
      if (selected !== 0) toMajority++;
      else toMinority += hasMinority[row];
    }
    return minority ? toMinority : toMajority;
  }
}

/** Testing several words between branches spares most of the mispredicted ones. */
const PAIRS_PER_STEP = 4;

/** Pairs of a word's position and its bits, padded to whole steps. The fullest come first, to end the scan soonest. */
function packWords(marks: Bits): Int32Array {
  const keys: number[] = [];
  for (let word = 0; word < marks.length; word++)
    if (marks[word] !== 0) keys.push((32 - onesIn(marks[word])) * marks.length + word);
  const order = new Int32Array(keys).sort();
  const pairs = new Int32Array(2 * PAIRS_PER_STEP * Math.ceil(order.length / PAIRS_PER_STEP));
  for (let at = 0; at < order.length; at++) {
    pairs[2 * at] = order[at] % marks.length;
    pairs[2 * at + 1] = marks[pairs[2 * at]];
  }
  return pairs;
}

const FIRST_LIST = 24;

/** For a selection from both classes, a bit for each row. Each row's list of neighbours grows as needed. */
export class FullSelectionCounter implements NearestNeighborCounter {
  private readonly lists: Uint16Array[];
  private readonly isMinority: Uint8Array;
  private readonly table: DistanceTable;

  constructor(private readonly rows: TwoClasses) {
    const { values, categorical, minority } = rows;
    const count = values.length / categorical.length;
    const k = Math.min(FIRST_LIST, count - 1);
    const ranks = Uint16Array.from(
      withoutSelf(nearest(values, values, categorical, k + 1), (row) => row).ranks,
    );
    this.lists = Array.from({ length: count }, (_, row) => ranks.subarray(row * k, (row + 1) * k));
    this.isMinority = new Uint8Array(count);
    for (const row of minority) this.isMinority[row] = 1;
    this.table = new DistanceTable(values, categorical);
  }

  countNearest(genes: Bits, rows: Int32Array, minority: boolean): number {
    let count = 0;
    for (let at = 0; at < rows.length; at++) {
      let list = this.lists[rows[at]];
      for (let place = 0; place < this.lists.length - 1; place++) {
        if (place === list.length) list = this.lengthen(rows[at]);
        if (!hasBit(genes, list[place])) continue;
        count += Number(this.isMinority[list[place]] === Number(minority));
        break;
      }
    }
    return count;
  }

  private lengthen(row: number): Uint16Array {
    const distances = this.table.from(this.rows.values, row);
    const wanted = Math.min(8 * this.lists[row].length, distances.length - 1);
    const reach = kthSmallest(distances.slice(), wanted);
    const near: number[] = [];
    for (let other = 0; other < distances.length; other++)
      if (other !== row && distances[other] <= reach) near.push(other);
    this.lists[row] = Uint16Array.from(near.sort((a, b) => distances[a] - distances[b] || a - b));
    return this.lists[row];
  }
}

/** Hoare's selection. It reorders `values`. */
function kthSmallest(values: Float64Array, k: number): number {
  for (let low = 0, high = values.length - 1; low < high; ) {
    const pivot = values[k];
    let [left, right] = [low, high];
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const value = values[left];
      values[left++] = values[right];
      values[right--] = value;
    }
    if (right < k) low = left;
    if (k < left) high = right;
  }
  return values[k];
}
