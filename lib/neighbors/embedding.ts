import { BALL_RADIUS } from '../kernels/search-kernel.js';
import { sortColumn } from '../kernels/sort-kernel.js';
import { columnOf } from '../math/matrix.js';
import { sequence } from '../math/sequences.js';
import { clamp } from '../math/statistics.js';

/** Rows are embedded a column at a time, so a batch should fit the first-level cache. */
export const EMBED_BATCH = 64;
const SAMPLE_ROWS = 1024;
/**
 * The filter rules little out for a query beyond its ball, as a majority row often is from the
 * minority. Few rows lie far apart, so they can spare the precision for a wider ball.
 */
const SPARSE_ROWS = 16_384;
const MARGINS = { sparse: 6, dense: 1.5 };
const MAX_BUCKETS = 16;
const MAX_DIMS = 1024;
/** Where references have gaps, numbers are confined this close to the place of a missing one. */
const GAPPY_REACH = 0.7;
/** Keep every square finite: in f64 before scaling, and in f32 after. */
const FARTHEST_VALUE = 1e100;
const FARTHEST_UNITS = 1e15;

/** How one feature becomes coordinates. */
interface Placement {
  axis: number;
  /** Numbers: clamped to [low, high], with a missing one halfway. */
  low: number;
  high: number;
  /** Every reference lies in the range, so a query beyond it is truly that far and need not be clamped. */
  open?: boolean;
  /** Categories: each code's bucket. With one or two codes, a single coordinate serves. */
  buckets?: Map<number, number>;
  /** Each coordinate's place among the dimensions, and the centre that is taken from it. */
  dims: number[];
  /** What a missing cell in a query adds beyond anything that the embedding can show. */
  floor: number;
}

/**
 * Maps rows to plain vectors that are never farther apart than the rows themselves. So a pair
 * that is too far apart here is too far apart in truth, and the search may skip it.
 */
export class Embedding {
  readonly dims: number;
  /** Embedded length per unit of true distance. */
  readonly units: number = 1;
  /** Each dimension's variance, largest first, and the sample that it was measured on. */
  readonly variances: number[];
  readonly sample: Float64Array;
  private readonly placements: Placement[];
  private readonly centre: Float64Array;

  /** Leaves out the `absent` axes, which must be missing in every query. */
  constructor(
    references: Float64Array,
    private readonly categorical: readonly boolean[],
    private readonly absent: readonly number[] = [],
  ) {
    const width = categorical.length;
    const count = references.length / width;
    const sampled = Math.min(count, SAMPLE_ROWS);
    const rows = Int32Array.from(sequence(sampled), (at) => Math.floor((at * count) / sampled));
    const extents = extentsOf(references, width);
    let dims = 0;
    this.placements = sequence(width)
      .filter((axis) => !absent.includes(axis))
      .map((axis) => {
        const present = (): number[] =>
          Array.from(rows, (row) => references[row * width + axis]).filter(
            (cell) => !Number.isNaN(cell),
          );
        const placement = categorical[axis]
          ? placeCategories(axis, present())
          : placeNumbers(axis, present, extents);
        return { ...placement, dims: placement.dims.map(() => dims++) };
      });

    // A first pass in raw coordinates shows how to order, centre and scale them.
    this.dims = Math.max(1, dims);
    this.centre = new Float64Array(this.dims);
    const raw = this.embed(references, rows, FARTHEST_VALUE);
    const ranked = sequence(this.dims)
      .map((dim) => ({ dim, ...spreadOf(columnOf(raw, this.dims, dim)) }))
      .sort((a, b) => b.variance - a.variance)
      .slice(0, MAX_DIMS);
    const places = new Map(ranked.map(({ dim }, place) => [dim, place]));
    for (const placement of this.placements) {
      placement.dims = placement.dims.map((dim) => places.get(dim) ?? -1);
    }
    this.dims = ranked.length;
    this.centre = Float64Array.from(ranked, ({ median }) => median);
    const margin = count <= SPARSE_ROWS ? MARGINS.sparse : MARGINS.dense;
    this.units =
      BALL_RADIUS / radiusOf(this.embed(references, rows, FARTHEST_VALUE), this.dims, margin);
    this.variances = ranked.map(({ variance }) => variance * this.units ** 2);
    this.sample = this.embed(references, rows, BALL_RADIUS);
  }

  embed(
    values: Float64Array,
    rows: Int32Array,
    farthest: number = FARTHEST_UNITS,
    out: Float64Array = new Float64Array(rows.length * this.dims),
  ): Float64Array {
    for (const placement of this.placements) {
      if (placement.buckets) this.embedCategories(placement, values, rows, farthest, out);
      else this.embedNumbers(placement, values, rows, farthest, out);
    }
    if (this.placements.length === 0) out.fill(0);
    return out;
  }

  /** What to take from a query's true distances before comparing them with embedded ones. */
  floorOf(values: Float64Array, row: number): number {
    const start = row * this.categorical.length;
    let floor = this.absent.length;
    for (const placement of this.placements) {
      if (Number.isNaN(values[start + placement.axis])) floor += placement.floor;
    }
    return floor;
  }

  private embedNumbers(
    { axis, low, high, open, dims: [dim] }: Placement,
    values: Float64Array,
    rows: Int32Array,
    farthest: number,
    out: Float64Array,
  ): void {
    if (dim < 0) return;
    const { dims, units } = this;
    const width = this.categorical.length;
    const centre = this.centre[dim];
    const from = open ? -farthest : clamp((low - centre) * units, -farthest, farthest);
    const to = open ? farthest : clamp((high - centre) * units, -farthest, farthest);
    const missing = clamp(((low + high) / 2 - centre) * units, from, to);
    for (let at = 0; at < rows.length; at++) {
      const value = (values[rows[at] * width + axis] - centre) * units;
      out[at * dims + dim] =
        value >= from && value <= to
          ? value
          : Number.isNaN(value)
            ? missing
            : clamp(value, from, to);
    }
  }

  private embedCategories(
    { axis, buckets, dims: places }: Placement,
    values: Float64Array,
    rows: Int32Array,
    farthest: number,
    out: Float64Array,
  ): void {
    const { dims, units, centre } = this;
    const width = this.categorical.length;
    const write = (at: number, dim: number, value: number): void => {
      if (dim >= 0)
        out[at * dims + dim] = clamp((value - centre[dim]) * units, -farthest, farthest);
    };
    for (let at = 0; at < rows.length; at++) {
      const code = values[rows[at] * width + axis];
      const known = buckets?.get(code);
      if (places.length === 1) write(at, places[0], known ?? 0.5);
      else {
        const bucket = known ?? Math.abs(code) % places.length;
        for (let place = 0; place < places.length; place++) {
          write(at, places[place], place === bucket ? Math.SQRT1_2 : 0);
        }
      }
    }
  }
}

/** By axis: the least and the greatest value, and 1 where a cell is missing. */
type Extents = { lows: Float64Array; highs: Float64Array; gaps: Uint8Array };

function extentsOf(values: Float64Array, width: number): Extents {
  const lows = new Float64Array(width).fill(Infinity);
  const highs = new Float64Array(width).fill(-Infinity);
  const gaps = new Uint8Array(width);
  const extents = { lows, highs, gaps };
  for (let start = 0; start < values.length; start += width) {
    for (let axis = 0; axis < width; axis++) {
      const value = values[start + axis];
      if (value < lows[axis]) lows[axis] = value;
      if (value > highs[axis]) highs[axis] = value;
      if (Number.isNaN(value)) gaps[axis] = 1;
    }
  }
  return extents;
}

function placeNumbers(
  axis: number,
  sample: () => number[],
  { lows, highs, gaps }: Extents,
): Placement {
  let [low, high] = [lows[axis], highs[axis]];
  const gappy = gaps[axis] === 1;
  if (low > high) low = high = 0;
  const open = !gappy && Math.max(-low, high) < FARTHEST_VALUE;
  low = clamp(low, -FARTHEST_VALUE, FARTHEST_VALUE);
  high = clamp(high, -FARTHEST_VALUE, FARTHEST_VALUE);
  if (gappy && high - low > 2 * GAPPY_REACH) {
    const middle = clamp(median(Float64Array.from(sample())), low, high);
    // Far from zero, adding the reach would round it up.
    const reach = Math.abs(middle) < 1e12 ? GAPPY_REACH : 0;
    [low, high] = [middle - reach, middle + reach];
  }
  const halfway = (low + high) / 2;
  return {
    axis,
    low,
    high,
    open,
    dims: [0],
    floor: 1 - Math.max(high - halfway, halfway - low) ** 2,
  };
}

function placeCategories(axis: number, sample: number[]): Placement {
  const counts = new Map<number, number>();
  for (const code of sample) counts.set(code, (counts.get(code) ?? 0) + 1);
  const commonest = [...counts].sort((a, b) => b[1] - a[1]);
  const buckets = new Map(commonest.map(([code], rank) => [code, rank % MAX_BUCKETS]));
  const dims = counts.size <= 2 ? 1 : Math.min(counts.size, MAX_BUCKETS);
  return { axis, low: 0, high: 0, buckets, dims: sequence(dims), floor: dims === 1 ? 0.75 : 0.5 };
}

function median(values: Float64Array): number {
  return sortColumn(values).sorted[values.length >> 1] ?? 0;
}

function spreadOf(values: Float64Array): { median: number; variance: number } {
  let [total, squares] = [0, 0];
  for (let at = 0; at < values.length; at++) total += values[at];
  for (let at = 0; at < values.length; at++) squares += (values[at] - total / values.length) ** 2;
  return { median: median(values), variance: squares / values.length };
}

/** A radius that holds nearly all rows. Outliers must not use up the 16 bits of the filter. */
function radiusOf(rows: Float64Array, dims: number, margin: number): number {
  const lengths = Float64Array.from(sequence(rows.length / dims), (row) => {
    let squares = 0;
    for (let dim = 0; dim < dims; dim++) squares += rows[row * dims + dim] ** 2;
    return Math.sqrt(squares);
  }).sort();
  const most = lengths[Math.floor(0.99 * (lengths.length - 1))];
  return Math.max(margin * (most || (lengths.at(-1) as number) || 1), 1 / FARTHEST_VALUE);
}
