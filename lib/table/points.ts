import { pickRagged, pickRows } from '../math/matrix.js';
import type { Option } from '../options/option.js';
import { oneOf } from '../options/types.js';

/**
 * Rows as the methods see them. `values` holds each row's features in turn: a scaled number, a
 * category's code, or NaN for a missing cell. Every method measures them by one squared distance,
 * in which unequal categories and a missing cell each count 1.
 */
export type Points = {
  /** The row's number in the table as it stands, synthetic rows included. */
  row: Float64Array;
  label: Uint16Array;
  /** Its rank among the rows of its class. */
  classRank: Float64Array;
} & Rows;

/** With `sizes` the rows are sparse: each holds so many values, which are pairs of an index and a number. */
export type Rows = { values: Float64Array; sizes?: Int32Array };

export function pickFrom({ values, sizes }: Rows, width: number, rows: Int32Array): Rows {
  return sizes
    ? { values: pickRagged(values, sizes, rows), sizes: rows.map((row) => sizes[row]) }
    : { values: pickRows(values, width, rows) };
}

const SCALES = ['minmax', 'standard', 'robust', 'none'] as const;
export type Scale = (typeof SCALES)[number];

export const SCALE = {
  type: oneOf(SCALES),
  default: 'minmax',
  help: `${SCALES.join(', ')}; for distances only`,
} satisfies Option;

/** A feature's value in distances is (cell − shift) ÷ divisor. */
export interface Axis {
  column: number;
  categorical: boolean;
  shift: number;
  divisor: number;
  /** For the one axis of a sparse table: its rows' mean size, and where each index's divisor is stored. */
  sparse?: { width: number; divisors?: string };
  /** Markers that lie far off, each with the value that stands for it in distances. */
  moved?: [marker: number, standIn: number][];
}

export function scaleInPlace(values: Float64Array, axes: readonly Axis[]): void {
  const width = axes.length;
  for (const [axis, { shift, divisor, moved = [] }] of axes.entries()) {
    for (const [marker, standIn] of moved)
      for (let at = axis; at < values.length; at += width)
        if (values[at] === marker) values[at] = standIn;
    if (shift === 0 && divisor === 1) continue;
    // Halving is exact, and keeps a span from −1e308 to 1e308 finite.
    const half = Math.abs(shift) > 1e300 ? 0.5 : 1;
    for (let at = axis; at < values.length; at += width) {
      values[at] = (values[at] * half - shift * half) / (divisor * half);
    }
  }
}

/** Some rows with their features as the file has them, unscaled. */
export type Sample = Pick<Points, 'label' | 'values'>;

/** What earlier sampling has left on some rows, if anything: a weight for each, and an offset for each class. */
export type Corrections = { weight?: Float64Array; offsets?: Float64Array };

/** A sample with its rows' numbers in the table. */
export type DrawnRows = Sample &
  Pick<Points, 'row'> &
  Corrections & { unit?: Float64Array; stratum?: Float64Array };

/** The one distance, between a row of one matrix and a row of another. */
export function distanceBetween(
  a: Float64Array,
  first: number,
  b: Float64Array,
  second: number,
  categorical: readonly boolean[],
): number {
  const width = categorical.length;
  let distance = 0;
  for (let axis = 0; axis < width; axis++) {
    const gap = a[first * width + axis] - b[second * width + axis];
    distance += Number.isNaN(gap) ? 1 : categorical[axis] ? Number(gap !== 0) : gap * gap;
  }
  return distance;
}
