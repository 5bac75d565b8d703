import { type Data, DataType, DateUnit, Precision, Vector } from 'apache-arrow';
import { concatData } from './concat.js';
import { isValid } from './take.js';
import { decimalText, holdsNumbers, integerAt, numbersOf, shortestSingle } from './values.js';

/** A column as text. `literal` cells are numbers, booleans or JSON, and need no quotes in JSON. */
export interface FormattedColumn {
  kind: 'number' | 'literal' | 'text';
  at(row: number): string | null;
}

const UNITS_PER_SECOND = [1n, 1000n, 1_000_000n, 1_000_000_000n];

export function formatColumn(data: Data): FormattedColumn {
  const { type } = data;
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
  if (DataType.isInt(type) || DataType.isDuration(type))
    return formatted('number', (row) => String(data.values[row]));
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
  // JSON.stringify has no way to write a 64-bit integer, so each is marked, and unquoted afterwards.
  const marked = (_: string, value: unknown): unknown =>
    typeof value === 'bigint' ? `\0${value}\0` : value;
  return formatted('literal', (row) =>
    JSON.stringify(vector.get(row), marked).replace(/"\\u0000(-?\d+)\\u0000"/g, '$1'),
  );
}

function formatFloat(value: number): string | null {
  if (Number.isFinite(value)) return String(value);
  return Number.isNaN(value) ? null : value > 0 ? 'inf' : '-inf';
}

/** ISO 8601, with every digit that the unit has. */
function instant(units: bigint, unit: number): string {
  const perSecond = UNITS_PER_SECOND[unit];
  const fraction = ((units % perSecond) + perSecond) % perSecond;
  const date = new Date(Number((units - fraction) / perSecond) * 1000);
  if (Number.isNaN(date.getTime())) return String(units);
  return (
    date.toISOString().slice(0, -5) +
    (fraction > 0n ? `.${String(fraction).padStart(3 * unit, '0')}` : '')
  );
}
