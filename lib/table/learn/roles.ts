// Columns that look like features, but name rows or date them.

import { LIMITS } from '../../limits.js';
import { type Message, message } from '../../messages.js';
import { quoted } from '../../wording.js';
import { namedLikeKey } from '../column-names.js';
import { isWrittenDate } from '../dates.js';
import { type Column, type ColumnType, chosenNumbers, type NumberRange } from '../schema.js';
import type { ColumnSample } from './column-sample.js';

/** In fewer rows, whole numbers may be consecutive by chance. */
const MIN_COUNTED_ROWS = 20;
/** A key with fewer values, such as a store's id, is a category that a model can learn from. */
const MIN_KEYS = 20;
const DATE_SHARE = 0.9;

/** `times` are its texts read as dates, in either order of day and month. */
export function hiddenType(
  column: Column,
  sample: ColumnSample,
  times: Float64Array[],
  rows: number,
): ColumnType | undefined {
  const { name, type } = column;
  const numbers = chosenNumbers(column);
  const dates = Math.max(
    0,
    ...times.map((reading) => reading.filter((time) => !Number.isNaN(time)).length),
  );
  if (dates > 0 && dates >= DATE_SHARE * sample.size) return 'date';
  if (type === 'identifier' || type === 'real' || sample.size === 0) return undefined;
  if (
    numbers &&
    sample.values.length > 2 &&
    isWrittenDate(numbers.max) &&
    sample.sorted.filter(isWrittenDate).length >= 0.99 * sample.size
  )
    return 'date';
  if (numbers && countsRows(sample, numbers, rows - column.missing)) return 'identifier';
  if (!namedLikeKey(name)) return undefined;
  if (sample.values.length >= MIN_KEYS) return 'identifier';
  return numbers && sample.values.length > 2 ? 'categorical' : undefined;
}

/** Too many categories for a distance are better left out than refused. */
export function keepsType({ fixed = false, distinct = 0 }: Column): boolean {
  return fixed && distinct <= LIMITS.categories;
}

/** For numbers that keep their type against a guess. A `visit_number` that repeats may well be a count. */
export function doubtOf(
  { name, numbers }: Column,
  guess: ColumnType,
  { values, size }: ColumnSample,
): Message[] {
  if (!numbers || (guess !== 'date' && values.length < size && !/(id|key)$/i.test(name))) return [];
  return [
    message`DOUBTFUL_NUMBER: Column ${quoted(name)} looks like ${guess === 'date' ? 'dates' : 'an identifier'}, but its type is a number, so it counts as one. If that is wrong, pass it to {ignore}, or make it a category.`,
  ];
}

/** Whole numbers that never repeat, though they lie so close together that measurements would. */
function countsRows(
  { cells, values, size }: ColumnSample,
  { min, max }: NumberRange,
  rows: number,
): boolean {
  const places = max - min + 1;
  if (values.length < size || size < MIN_COUNTED_ROWS || places < rows || places > 10 * rows)
    return false;
  const expectedRepeats = size ** 2 / (2 * places);
  return (
    places === rows ||
    expectedRepeats >= 12 ||
    (places <= 2 * rows && cells.every((cell, at) => at === 0 || cell > cells[at - 1]))
  );
}
