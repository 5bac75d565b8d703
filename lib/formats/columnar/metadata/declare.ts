import { DataType, type Field } from 'apache-arrow';
import type { DeclaredColumn } from '../../../table/schema.js';
import { mayBeVector } from './vector-types.js';

export function declare({ name, type, metadata }: Field): DeclaredColumn {
  if (metadata.get('ARROW:extension:name') === 'pandas.period') return { name, type: 'date' };
  return { name, type: declaredType(type), ...(mayBeVector(type) && { mayBeVector: true }) };
}

function declaredType(type: DataType): DeclaredColumn['type'] {
  if (DataType.isInt(type)) return 'integer';
  if (DataType.isFloat(type) || DataType.isDecimal(type)) return 'real';
  if (DataType.isBool(type)) return 'boolean';
  if (DataType.isDictionary(type)) return 'categorical';
  if (isBytes(type) || DataType.isNull(type)) return 'text';

  return holdsTimes(type) || DataType.isInterval(type) ? 'date' : 'nested';
}

function isBytes(type: DataType): boolean {
  return [
    DataType.isUtf8,
    DataType.isLargeUtf8,
    DataType.isBinary,
    DataType.isLargeBinary,
    DataType.isFixedSizeBinary,
  ].some((is) => is(type));
}

export function holdsNumbers(type: DataType): boolean {
  return DataType.isInt(type) || DataType.isFloat(type) || DataType.isDecimal(type);
}

/** They are counts of some unit, and so can be read as numbers. */
export function holdsTimes(type: DataType): boolean {
  return (
    DataType.isDate(type) ||
    DataType.isTime(type) ||
    DataType.isTimestamp(type) ||
    DataType.isDuration(type)
  );
}
