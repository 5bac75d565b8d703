// Finds the sums and the orders that hold between columns in every sampled row.

import { counting } from '../../math/sequences.js';
import { argMax, sum } from '../../math/statistics.js';
import { addScaled, dot } from '../../math/vectors.js';
import type { Relation } from '../schema.js';

/** The search takes time in the square of the columns. */
export const MAX_RELATED_COLUMNS = 200;
const MAX_ORDERS = 200;
const MIN_ROWS = 20;
const FITTED_ROWS = 400;
const TOLERANCE = 1e-7;

export interface RelatedColumn {
  column: number;
  cells: Float64Array;
  missing: number;
  /** Whether a new cell can take any value between two real ones. */
  free: boolean;
}

export function holds(relation: Relation, cellOf: (column: number) => number): boolean {
  // A missing cell breaks nothing.
  if (relation.kind === 'order')
    return !(cellOf(relation.columns[0]) > cellOf(relation.columns[1]));
  let [rest, size] = [relation.constant, 0];
  for (const [at, column] of relation.columns.entries()) {
    rest -= relation.signs[at] * cellOf(column);
    size += Math.abs(cellOf(column));
  }
  // Whole numbers are exact. Fractions may have passed through 32-bit floats.
  return !(Math.abs(rest) > (Number.isInteger(rest) ? 0 : TOLERANCE * size));
}

export function relationsOf(columns: readonly RelatedColumn[]): Relation[] {
  const sums = sumsOf(columns);
  const summed = (a: number, b: number): boolean =>
    sums.some((relation) => relation.columns.includes(a) && relation.columns.includes(b));
  return [
    ...sums,
    ...ordersOf(columns)
      .filter(({ columns: [a, b] }) => !summed(a, b))
      .slice(0, MAX_ORDERS),
  ];
}

function ordersOf(columns: readonly RelatedColumn[]): Relation[] {
  return columns.flatMap((a) =>
    columns
      .filter((b) => a !== b && (a.free || b.free) && isOrdered(a.cells, b.cells))
      .map((b): Relation => ({ kind: 'order', columns: [a.column, b.column] })),
  );
}

/** Whether a ≤ b in every row, though not when the rows are mixed up, as it would be for ranges that merely lie apart. */
function isOrdered(a: Float64Array, b: Float64Array): boolean {
  for (let row = 0; row < a.length; row++) if (a[row] > b[row]) return false;
  const crossed = a.filter((value, row) => value > b[(row + (a.length >> 1)) % a.length]).length;
  return crossed >= Math.max(5, a.length / 1000);
}

/** By Gram–Schmidt: a column that the earlier ones leave nothing of is a combination of them. */
function sumsOf(all: readonly RelatedColumn[]): Relation[] {
  const columns = all.filter(({ cells, missing }) => missing < cells.length / 2);
  const gappy = columns.filter(({ missing }) => missing > 0);
  const complete = gappy.reduce(
    (rows, { cells }) => rows.filter((row) => !Number.isNaN(cells[row])),
    counting(all[0]?.cells.length ?? 0),
  );
  const step = Math.ceil(complete.length / FITTED_ROWS);
  const rows = counting(Math.ceil(complete.length / step) || 0).map((at) => complete[at * step]);
  const basis: { direction: Float64Array; factors: Float64Array; squared: number }[] = [];
  const sums: Relation[] = [];
  for (const [at, { cells }] of columns.entries()) {
    if (rows.length < basis.length + MIN_ROWS) break;
    // Measured from the first row, so that a constant in the sum drops out.
    const direction = new Float64Array(rows.length);
    for (let row = 0; row < rows.length; row++) direction[row] = cells[rows[row]] - cells[rows[0]];
    const factors = new Float64Array(columns.length).fill(1, at, at + 1);
    const before = dot(direction, direction);
    for (const earlier of basis) {
      const along = dot(direction, earlier.direction) / earlier.squared;
      addScaled(direction, earlier.direction, -along);
      addScaled(factors, earlier.factors, -along);
    }
    const squared = dot(direction, direction);
    if (squared > 1e-10 * before) basis.push({ direction, factors, squared });
    else sums.push(...asSum(columns, factors, complete, sums));
  }
  return sums;
}

/** The combination as a sum, if its factors are all 0 or ±1 and it holds in every row. */
function asSum(
  columns: readonly RelatedColumn[],
  factors: Float64Array,
  rows: Int32Array,
  earlier: Relation[],
): Relation[] {
  const terms = columns
    .map((related, at) => ({ ...related, sign: Math.round(factors[at]) }))
    .filter(({ sign }) => sign !== 0);
  if (
    terms.length < 2 ||
    terms.some(({ sign }) => Math.abs(sign) > 1) ||
    !terms.some(({ free }) => free)
  )
    return [];
  // The first is worked out from the rest. Best is a total that can take any value, and that no earlier sum has settled.
  const merit = ({ column, sign, free }: (typeof terms)[number]): number =>
    4 * Number(!earlier.some((relation) => relation.columns.includes(column))) +
    2 * Number(free) +
    Number(terms.filter((term) => term.sign === sign).length === 1);
  terms.unshift(...terms.splice(argMax(terms.map(merit)), 1));
  const signs = terms.map(({ sign }) => sign * terms[0].sign);
  const values = terms.map(({ cells }, at) => signs[at] * cells[rows[0]]);
  const constant =
    Math.abs(sum(values)) <= TOLERANCE * sum(values.map(Math.abs))
      ? 0
      : Number(sum(values).toPrecision(12));
  const relation: Relation = {
    kind: 'sum',
    columns: terms.map(({ column }) => column),
    signs,
    constant,
  };
  const cellsOf = new Map(terms.map(({ column, cells }) => [column, cells]));
  return rows.every((row) =>
    holds(relation, (column) => (cellsOf.get(column) as Float64Array)[row]),
  )
    ? [relation]
    : [];
}
