// SQL's three truth values. In this order, AND is the least of its parts and OR the greatest.

import { isValid } from '../columnar/compute/bits.js';
import { isBytes, isText } from '../columnar/compute/widen.js';
import type { Comparison, Condition, Literal, Operator } from './condition.js';
import { type Cells, type Order, ordersOf, parsedAs } from './order.js';

const [FALSE, NULL, TRUE] = [0, 1, 2];

/** Whether an operator holds below, at and above its literal. */
const HOLDS: Record<Operator, [number, number, number]> = {
  '=': [FALSE, TRUE, FALSE],
  '<>': [TRUE, FALSE, TRUE],
  '<': [TRUE, FALSE, FALSE],
  '<=': [TRUE, TRUE, FALSE],
  '>': [FALSE, FALSE, TRUE],
  '>=': [FALSE, TRUE, TRUE],
  'is null': [FALSE, FALSE, FALSE],
};

/** What is known of a column in some rows, without reading them. */
export interface Bounds {
  /** Two cells: one at or below every value but NaN, and one at or above. Absent where that is not known. */
  ends?: Cells;
  /** Whether some cell may be null, and whether some may not be. */
  nulls: boolean;
  values: boolean;
  nans?: boolean;
}

function valuesOf({ literals }: Comparison): Literal[] {
  return literals.filter(({ kind }) => kind !== 'null');
}

/** The truth of a comparison for a cell below, at and above its literals, and for a null one. */
function outcomesOf(comparison: Comparison): number[] {
  const { operator, literals } = comparison;
  const { length } = valuesOf(comparison);
  const unsure = (truth: number): number => (length > 0 && truth === TRUE ? TRUE : NULL);
  const outcomes = length < literals.length ? HOLDS[operator].map(unsure) : HOLDS[operator];
  return [...outcomes, operator === 'is null' ? TRUE : NULL];
}

/** 0 if a literal equals the row's cell. Else, of one literal, its order. */
function search(orders: readonly Order[], row: number): number {
  let order = -1;
  for (let low = 0, high = orders.length; low < high && order !== 0; ) {
    const middle = (low + high) >> 1;
    order = orders[middle](row);
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return order;
}

function truthsOf(condition: Condition, cellsOf: (column: string) => Cells): Uint8Array {
  if ('not' in condition) return truthsOf(condition.not, cellsOf).map((truth) => TRUE - truth);
  if ('column' in condition) {
    const cells = cellsOf(condition.column);
    const [orders, outcomes] = [ordersOf(cells, valuesOf(condition)), outcomesOf(condition)];
    const { data } = cells;
    const [truths, hasNulls] = [new Uint8Array(data.length), data.nullCount > 0];
    for (let row = 0; row < truths.length; row++)
      truths[row] = outcomes[hasNulls && !isValid(data, row) ? 3 : 1 + search(orders, row)];
    return truths;
  }
  const [[first, ...others], join] =
    'all' in condition ? [condition.all, Math.min] : [condition.any, Math.max];
  const truths = truthsOf(first, cellsOf);
  for (const other of others) {
    const more = truthsOf(other, cellsOf);
    for (let row = 0; row < truths.length; row++) truths[row] = join(truths[row], more[row]);
  }
  return truths;
}

/** The rows for which a condition is true. */
export function rowsMeeting(condition: Condition, cellsOf: (column: string) => Cells): Int32Array {
  const truths = truthsOf(condition, cellsOf);
  const rows = new Int32Array(truths.length);
  let count = 0;
  for (let row = 0; row < truths.length; row++) if (truths[row] === TRUE) rows[count++] = row;
  return rows.subarray(0, count);
}

/** Whether bounds show that all rows meet a condition, or that none does. */
export function verdictOf(
  condition: Condition,
  boundsOf: (column: string) => Bounds | undefined,
): 'all' | 'none' | 'unknown' {
  const rangeOf = (part: Condition): number[] => {
    if ('not' in part)
      return rangeOf(part.not)
        .map((truth) => TRUE - truth)
        .reverse();
    if ('column' in part) {
      const truths = possibleTruths(part, boundsOf(part.column));
      return [Math.min(...truths), Math.max(...truths)];
    }
    const [parts, join] = 'all' in part ? [part.all, Math.min] : [part.any, Math.max];
    return parts.map(rangeOf).reduce((a, b) => [join(a[0], b[0]), join(a[1], b[1])]);
  };
  const [least, greatest] = rangeOf(condition);
  return least === TRUE ? 'all' : greatest < TRUE ? 'none' : 'unknown';
}

function possibleTruths(
  comparison: Comparison,
  bounds: Bounds = { nulls: true, values: true },
): number[] {
  const { nulls, values, nans } = bounds;
  const orders = [
    ...(values ? possibleOrders(comparison, bounds) : []),
    ...(nans ? [1] : []),
    ...(nulls ? [2] : []),
  ];
  const outcomes = outcomesOf(comparison);
  return orders.map((order) => outcomes[1 + order]);
}

function possibleOrders(comparison: Comparison, { ends }: Bounds): number[] {
  const [all, literals] = [[-1, 0, 1], valuesOf(comparison)];
  if (!ends || literals.length === 0) return all;
  const { type, values, valueOffsets } = ends.data;
  if ((isText(type) || isBytes(type)) && parsedAs(ends, literals)) {
    const [start, middle, end] = Array.from(valueOffsets as Int32Array, Number);
    if (Buffer.compare(values.subarray(start, middle), values.subarray(middle, end))) return all;
  }
  try {
    const ranges = ordersOf(ends, literals).map((order) => [order(0), order(1)]);
    if (ranges.some(([low, high]) => low === 0 && high === 0)) return [0];
    return all.filter((order) => ranges.some(([low, high]) => low <= order && order <= high));
  } catch {
    // One file's type may not be the table's. Reading the rows will tell if the literal is wrong.
    return all;
  }
}
