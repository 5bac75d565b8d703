// What the values suggest and cannot prove. It changes no row, and only warns.

import { type Message, message } from '../../messages.js';
import { listed, quoted } from '../../wording.js';
import { ONE_LABEL } from '../column-names.js';
import type { Column, Schema } from '../schema.js';
import type { ColumnSample } from './column-sample.js';

/** A peak has so many rows more than so many times those of either neighbour. */
const PEAKS = { least: 3, rows: 8, factor: 3 };
const SERIAL = { rows: 50, digits: 6 };

/** For integers: they never repeat and are equally long, or some that are not round occur far more often than the next. */
export function mayBeCodes({ values, counts, size }: ColumnSample, step = 1): boolean {
  const [shortest, longest] = [values[0], values[values.length - 1]].map(
    (value) => String(value).length,
  );
  if (values.length === size)
    return size >= SERIAL.rows && shortest === longest && shortest >= SERIAL.digits;
  const rowsAt = (at: number, value: number): number => (values[at] === value ? counts[at] : 0);
  const peaks = values.filter((value, at) => {
    const beside = Math.max(rowsAt(at - 1, value - step), rowsAt(at + 1, value + step));
    return value % 5 !== 0 && counts[at] >= PEAKS.rows + PEAKS.factor * beside;
  });
  return peaks.length >= PEAKS.least;
}

/** For a method that makes new rows. */
export function codeWarnings(columns: readonly Column[]): Message[] {
  const names = columns.filter(({ pattern }) => pattern?.mayBeCodes).map(({ name }) => name);
  return names.length > 0
    ? [
        message`MAY_BE_CODES: The integers in ${listed(names, 10)} may be codes or serial numbers, and new rows get values between the real ones. Pass codes to {categorical}, serial numbers to {ignore}, and quantities to {numeric}.`,
      ]
    : [];
}

/** For columns of 0 and 1 next to the label, of which each row of one class has none and every other row one. `cells` is by column. */
export function oneHotWarnings(
  { columns, label }: Schema,
  cells: ReadonlyMap<number, Float64Array>,
  labels: Uint16Array,
): Message[] {
  const isFlag = (at: number): boolean =>
    cells.get(at)?.every((cell) => cell === 0 || cell === 1) ?? false;
  const totals = new Float64Array(labels.length);
  const others: number[] = [];
  for (const direction of [-1, 1])
    for (let at = label + direction; isFlag(at); at += direction) {
      const own = cells.get(at) as Float64Array;
      if (own.some((cell, row) => cell + totals[row] > 1)) break;
      for (const [row, cell] of own.entries()) totals[row] += cell;
      others.push(at);
    }
  const without = labels[totals.indexOf(0)];
  if (
    others.length < 2 ||
    !labels.every((each, row) => each < 2 && (each === without) === (totals[row] === 0))
  )
    return [];
  const names = others.sort((a, b) => a - b).map((at) => columns[at].name);
  return [
    message`FURTHER_LABELS: With ${listed(names, 5)}, the label ${quoted(columns[label].name)} looks like one column of a one-hot label, and those count as features. ${ONE_LABEL}`,
  ];
}
