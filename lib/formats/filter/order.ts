// How a column's cells compare with a condition's literals. The column's type decides, as it does in DuckDB.

import { type Data, DataType, Precision, type Vector } from 'apache-arrow';
import type { EvenkeelError } from '../../errors.js';
import { quoted } from '../../wording.js';
import { bitAt } from '../columnar/compute/bits.js';
import { unitOf } from '../columnar/compute/cast.js';
import { concatData } from '../columnar/compute/concat.js';
import { amountOf, clockNanosecondsOf, nanosecondsOf } from '../columnar/compute/exact-values.js';
import { formatColumn } from '../columnar/compute/format-column.js';
import { int96Nanoseconds } from '../columnar/compute/int96.js';
import { integerAt, numbersOf } from '../columnar/compute/numbers.js';
import { isBytes, isText } from '../columnar/compute/widen.js';
import { faultAt, type Literal } from './condition.js';

export interface Cells {
  name: string;
  data: Data;
  /** They are times, though their type is text or Parquet's INT96. */
  holdsTimes?: boolean;
}

/** −1, 0 or 1, as a row's cell lies below, at or above a literal. The cell must not be null. */
export type Order = (row: number) => number;

const DAY = 86_400_000_000_000n;
const BOOLEANS: Record<string, number | undefined> = { false: 0, true: 1, 0: 0, 1: 1 };

/** The kinds of value that count in whole units, by `unitOf`'s names. */
const EXACT = {
  number: { parse: amountOf, holds: 'numbers' },
  instant: { parse: nanosecondsOf, holds: "dates or times, such as '2026-01-31 23:59:00'" },
  time: { parse: clockNanosecondsOf, holds: "times of day, such as '23:59:00'" },
};
type ExactKind = keyof typeof EXACT;

/** One for each literal, from the least to the greatest. None of them may be NULL. */
export function ordersOf(cells: Cells, literals: readonly Literal[]): Order[] {
  const { data } = cells;
  const { type } = data;
  if (DataType.isDictionary(type)) {
    const entries = concatData(type.dictionary, (data.dictionary as Vector).data);
    return ordersOf({ ...cells, data: entries }, literals).map(
      (order) => (row) => order(Number(data.values[row])),
    );
  }
  if (DataType.isNull(type) || literals.length === 0) return [];
  if (DataType.isBool(type)) {
    const keys = keysOf(cells, literals, 'true and false', (text) => BOOLEANS[text.toLowerCase()]);
    return keys.map((key) => (row) => Number(bitAt(data.values, row)) - key);
  }
  if (DataType.isFloat(type)) return floatOrders(cells, literals);
  if (isText(type) || isBytes(type)) {
    const kind = parsedAs(cells, literals);
    return kind ? parsedOrders(cells, literals, kind) : textOrders(cells, literals);
  }
  if (cells.holdsTimes && DataType.isFixedSizeBinary(type))
    return exactKeysOf(cells, literals, 'instant').map(
      (key) => (row) => signOf(int96Nanoseconds(data, row), key),
    );
  const [kind, unit] = unitOf(type);
  if (kind && kind in EXACT) return countOrders(cells, literals, kind as ExactKind, unit);
  throw mismatch(cells, literals[0], 'values that only IS NULL can test');
}

/** What a column of text is read as, if not as text. Its order is then not that of its bytes. */
export function parsedAs(
  { holdsTimes }: Cells,
  literals: readonly Literal[],
): ExactKind | undefined {
  if (literals.some(({ kind }) => kind === 'instant')) return 'instant';
  if (holdsTimes && literals.every(({ text }) => nanosecondsOf(text) !== undefined))
    return 'instant';
  return literals.some(({ kind }) => kind === 'number') ? 'number' : undefined;
}

function signOf<T extends number | bigint>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

function mismatch({ name }: Cells, literal: Literal, holds: string): EvenkeelError {
  return faultAt(literal, `column ${quoted(name)} holds ${holds}.`);
}

function keysOf<Key extends number | bigint>(
  cells: Cells,
  literals: readonly Literal[],
  holds: string,
  parse: (text: string) => Key | undefined,
): Key[] {
  const keys = literals.map((literal) => {
    const key = parse(literal.text.trim());
    if (key === undefined) throw mismatch(cells, literal, holds);
    return key;
  });
  return keys.sort(signOf);
}

function exactKeysOf(cells: Cells, literals: readonly Literal[], kind: ExactKind): bigint[] {
  return keysOf(cells, literals, EXACT[kind].holds, EXACT[kind].parse);
}

/** NaN is no null, and lies above every number. */
function floatOrders(cells: Cells, literals: readonly Literal[]): Order[] {
  const isDouble =
    (cells.data.type as DataType & { precision: Precision }).precision === Precision.DOUBLE;
  const keys = keysOf(cells, literals, 'numbers', (text) => {
    const value = Number(text.replace(/inf(inity)?$/i, 'Infinity'));
    if (text === '' || Number.isNaN(value)) return undefined;
    // SQL takes 1e-1 for a double, and 0.1 for a decimal that it rounds to the column's type.
    return isDouble || /e/i.test(text) ? value : Math.fround(value);
  });
  const numbers = numbersOf(cells.data);
  return keys.map((key) => (row) => (numbers[row] < key ? -1 : numbers[row] === key ? 0 : 1));
}

function countOrders(
  cells: Cells,
  literals: readonly Literal[],
  kind: ExactKind,
  unit: bigint,
): Order[] {
  const { data } = cells;
  // DuckDB would drop the time of day here, and Athena would refuse it.
  const timed = literals.find(
    ({ kind, text }) => kind === 'text' && (nanosecondsOf(text) ?? 0n) % DAY,
  );
  if (timed && DataType.isDate(data.type))
    throw mismatch(cells, timed, 'days. Drop the time, or write TIMESTAMP before it');
  const numbers = DataType.isDecimal(data.type) ? undefined : numbersOf(data);
  return exactKeysOf(cells, literals, kind).map((key): Order => {
    const beyond = ((key % unit) + unit) % unit;
    const floor = (key - beyond) / unit;
    const [near, atFloor] = [Number(floor), beyond > 0n ? -1 : 0];
    const exactly: Order = (row) => signOf(integerAt(data, row), floor) || atFloor;
    if (!numbers) return exactly;
    // Rounding keeps the order, so only a tie between large doubles needs all the digits.
    const tied = Number.isSafeInteger(near) ? (): number => atFloor : exactly;
    return (row) => (numbers[row] < near ? -1 : numbers[row] > near ? 1 : tied(row));
  });
}

/** By their UTF-8 bytes. */
function textOrders(
  { data: { values, valueOffsets } }: Cells,
  literals: readonly Literal[],
): Order[] {
  const offsets =
    valueOffsets instanceof Int32Array ? valueOffsets : Int32Array.from(valueOffsets, Number);
  const keys = literals.map(({ kind, text }) =>
    Buffer.from(kind === 'boolean' ? text.toLowerCase() : text),
  );
  return keys.sort(Buffer.compare).map((key) => (row) => {
    const start = offsets[row];
    const length = offsets[row + 1] - start;
    for (let at = 0; at < length && at < key.length; at++)
      if (values[start + at] !== key[at]) return values[start + at] < key[at] ? -1 : 1;
    return Math.sign(length - key.length);
  });
}

function parsedOrders(cells: Cells, literals: readonly Literal[], kind: ExactKind): Order[] {
  const { at } = formatColumn(cells.data);
  let [lastText, lastValue]: [string | null, bigint | undefined] = [null, undefined];
  const valueAt = (row: number): bigint => {
    const text = at(row) ?? '';
    if (text !== lastText) [lastText, lastValue] = [text, EXACT[kind].parse(text.trim())];
    if (lastValue !== undefined) return lastValue;
    const other =
      kind === 'number'
        ? 'no number. Put the value in single quotes'
        : 'not written like 2026-01-31';
    throw mismatch(cells, literals[0], `${quoted(text)}, which is ${other}`);
  };
  return exactKeysOf(cells, literals, kind).map((key) => (row) => signOf(valueAt(row), key));
}
