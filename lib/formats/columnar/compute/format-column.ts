import {
  type Data,
  DataType,
  DateUnit,
  type Field,
  IntervalUnit,
  Precision,
  Vector,
} from 'apache-arrow';
import { sequence } from '../../../math/sequences.js';
import { asBuffer } from '../../../store/arrays.js';
import { holdsNumbers } from '../metadata/declare.js';
import { isValid } from './bits.js';
import { decimalText, shortestSingle } from './cell-text.js';
import { concatData } from './concat.js';
import { integerAt, numbersOf } from './numbers.js';

/** A column as text. `literal` cells are numbers, booleans or JSON, and need no quotes in JSON. */
export interface FormattedColumn {
  kind: 'number' | 'literal' | 'text';
  at(row: number): string | null;
}

const UNITS_PER_SECOND = [1n, 1000n, 1_000_000n, 1_000_000_000n];

/** The `field` says what an extension type means. */
export function formatColumn(data: Data, field?: Field): FormattedColumn {
  const { type } = data;
  const extension = field?.metadata.get(EXTENSION_NAME);
  const formatted = (
    kind: FormattedColumn['kind'],
    at: FormattedColumn['at'],
  ): FormattedColumn => ({
    kind,
    at: (row) => (isValid(data, row) ? at(row) : null),
  });
  if (DataType.isDictionary(type)) {
    const entries = formatColumn(concatData(type.dictionary, (data.dictionary as Vector).data));
    return formatted(entries.kind, (row) => entries.at(Number(data.values[row])));
  }
  if (DataType.isDecimal(type))
    return formatted('number', (row) => decimalText(integerAt(data, row), type.scale));
  if (extension === 'pandas.period')
    return formatted(
      'text',
      periodFormatter(data, field?.metadata.get('ARROW:extension:metadata') ?? ''),
    );
  if (extension === 'arrow.uuid')
    return formatted('text', (row) =>
      asBuffer(data.values)
        .toString('hex', 16 * row, 16 * row + 16)
        .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
    );
  if (DataType.isDuration(type))
    return formatted('text', (row) =>
      duration(0, 0, (data.values[row] * UNITS_PER_SECOND[3]) / UNITS_PER_SECOND[type.unit]),
    );
  if (DataType.isInterval(type))
    return formatted('text', (row) =>
      interval(data.values.subarray(row * data.stride, (row + 1) * data.stride), type.unit),
    );
  if (data.children.length > 0) return formatted('literal', nestedFormatter(data));
  if (DataType.isInt(type)) return formatted('number', (row) => String(data.values[row]));
  if (holdsNumbers(type)) {
    const numbers = numbersOf(data);
    const single = DataType.isFloat(type) && type.precision !== Precision.DOUBLE;
    return formatted('number', (row) =>
      formatFloat(single ? shortestSingle(numbers[row]) : numbers[row]),
    );
  }
  if (DataType.isTimestamp(type))
    return formatted(
      'text',
      (row) => instant(data.values[row], type.unit) + (type.timezone ? 'Z' : ''),
    );
  if (DataType.isTime(type))
    return formatted('text', (row) => instant(BigInt(data.values[row]), type.unit).slice(11));
  if (DataType.isDate(type)) {
    const perUnit = type.unit === DateUnit.DAY ? 86_400_000n : 1n;
    return formatted('text', (row) => instant(BigInt(data.values[row]) * perUnit, 1).split('T')[0]);
  }
  const vector = new Vector([data]);
  if (DataType.isUtf8(type) || DataType.isLargeUtf8(type))
    return formatted('text', (row) => vector.get(row));
  if (DataType.isBinary(type) || DataType.isLargeBinary(type) || DataType.isFixedSizeBinary(type)) {
    return formatted('text', (row) => Buffer.from(vector.get(row)).toString('base64'));
  }
  return formatted('literal', (row) => JSON.stringify(vector.get(row)));
}

export const EXTENSION_NAME = 'ARROW:extension:name';

/** A cell as JSON. That has no infinity, so it is written as Python writes and reads it. */
export function jsonAt({ kind, at }: FormattedColumn, row: number): string {
  const cell = at(row);
  if (cell === null || kind === 'text') return JSON.stringify(cell);
  return kind === 'number' ? cell.replace('inf', 'Infinity') : cell;
}

function nestedFormatter({ type, children, valueOffsets, stride }: Data): (row: number) => string {
  const inner = (DataType.isMap(type) ? children[0].children : children).map((child, at) =>
    formatColumn(child, (DataType.isMap(type) ? children[0].type : type).children[at]),
  );
  if (DataType.isStruct(type))
    return (row) =>
      `{${inner.map((formatChild, at) => `${JSON.stringify(type.children[at].name)}:${jsonAt(formatChild, row)}`)}}`;
  const edge = (row: number): number => (valueOffsets ? Number(valueOffsets[row]) : row * stride);
  const itemsOf = (row: number): number[] =>
    sequence(edge(row + 1) - edge(row)).map((at) => edge(row) + at);
  if (DataType.isMap(type))
    return (row) =>
      `{${itemsOf(row).map((item) => `${JSON.stringify(inner[0].at(item))}:${jsonAt(inner[1], item)}`)}}`;
  return (row) => `[${itemsOf(row).map((item) => jsonAt(inner[0], item))}]`;
}

/** ISO 8601. */
function duration(months: number, days: number, nanoseconds: bigint): string {
  const seconds = decimalText(nanoseconds < 0n ? -nanoseconds : nanoseconds, 9).replace(
    /\.?0+$/,
    '',
  );
  if (months === 0 && days === 0) return `${nanoseconds < 0n ? '-' : ''}PT${seconds}S`;
  return `P${months ? `${months}M` : ''}${days ? `${days}D` : ''}${nanoseconds ? `T${nanoseconds < 0n ? '-' : ''}${seconds}S` : ''}`;
}

function interval([first, second, low, high]: Int32Array, unit: IntervalUnit): string {
  if (unit === IntervalUnit.YEAR_MONTH) return duration(first, 0, 0n);
  if (unit === IntervalUnit.DAY_TIME) return duration(0, first, BigInt(second) * 1_000_000n);
  return duration(first, second, (BigInt(high) << 32n) + BigInt(low >>> 0));
}

/** pandas counts periods from 1970. One of another frequency is written as its count and that frequency. */
function periodFormatter({ values }: Data, metadata: string): (row: number) => string {
  const frequency = /"freq": *"([^"]*)"/.exec(metadata)?.[1] ?? '';
  const perYear = { M: 12, 'Q-DEC': 4, 'Y-DEC': 1, 'A-DEC': 1 }[frequency];
  const seconds = { D: 86_400n, h: 3600n, H: 3600n, min: 60n, T: 60n, s: 1n, S: 1n }[frequency];
  return (row) => {
    if (seconds)
      return instant(values[row] * seconds, 0).slice(0, frequency === 'D' ? 10 : undefined);
    if (!perYear) return `${values[row]} ${frequency}`;
    const year = Math.floor(Number(values[row]) / perYear);
    const part = Number(values[row]) - year * perYear + 1;
    return `${1970 + year}${perYear === 12 ? `-${String(part).padStart(2, '0')}` : perYear === 4 ? `Q${part}` : ''}`;
  };
}

function formatFloat(value: number): string | null {
  if (Number.isFinite(value)) return String(value);
  return Number.isNaN(value) ? null : value > 0 ? 'inf' : '-inf';
}

/** ISO 8601, with every digit that the unit has. */
export function instant(units: bigint, unit: number): string {
  const perSecond = UNITS_PER_SECOND[unit];
  const fraction = ((units % perSecond) + perSecond) % perSecond;
  const date = new Date(Number((units - fraction) / perSecond) * 1000);
  if (Number.isNaN(date.getTime())) return String(units);
  return (
    date.toISOString().slice(0, -5) +
    (fraction > 0n ? `.${String(fraction).padStart(3 * unit, '0')}` : '')
  );
}
