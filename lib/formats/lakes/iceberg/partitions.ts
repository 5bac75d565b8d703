// What a data file's partition says of its columns.

import { isUtf8 } from 'node:buffer';
import type { FolderKeys, PartitionRanges } from '../../blocks.js';
import { decimalText } from '../../columnar/compute/cell-text.js';
import { instant } from '../../columnar/compute/format-column.js';
import type { LiveFile } from '../lake.js';
import type { PartitionField } from './metadata.js';
import type { IcebergSchema } from './schema.js';

/** When the period of this number begins, in milliseconds since 1970. */
const PERIODS = new Map<string, (count: number) => number>([
  ['year', (count) => Date.UTC(1970 + count, 0)],
  ['month', (count) => Date.UTC(1970, count)],
  ['day', (count) => count * 86_400_000],
  ['hour', (count) => count * 3_600_000],
]);
const NANOSECONDS = 3;

/** In nanoseconds, for the types that count time since 1970. */
function unitOf(type: string): bigint | undefined {
  if (type === 'date') return 86_400_000_000_000n;
  return type.startsWith('timestamp') ? (type.endsWith('_ns') ? 1n : 1000n) : undefined;
}

/** A bucket tells nothing here, and leaves the file to its statistics. */
export function partitionOf(
  spec: readonly PartitionField[],
  values: readonly unknown[],
  { fields }: IcebergSchema,
): Pick<LiveFile, 'keys' | 'ranges' | 'partition'> {
  const [keys, ranges] = [[] as FolderKeys, [] as PartitionRanges];
  for (const [at, { transform, 'source-id': id }] of spec.entries()) {
    const [field, value] = [fields.find((each) => each.id === id), values[at]];
    if (typeof field?.type !== 'string' || value === undefined) continue;
    const { name, type } = field;
    if (transform === 'identity') {
      const text = value === null ? null : spelled(value, type);
      if (text !== undefined) keys.push([name, text]);
    } else if (value === null) {
      if (PERIODS.has(transform)) ranges.push([name, null, null]);
    } else {
      const range = rangeOf(transform, value, type);
      if (range) ranges.push([name, ...range]);
    }
  }
  const partition = spec.flatMap(({ name, transform, 'source-id': id }, at): FolderKeys => {
    const type = String(fields.find((each) => each.id === id)?.type);
    return transform === 'void' ? [] : [[name, folderValue(transform, values[at], type)]];
  });
  return { keys, ranges: ranges.length > 0 ? ranges : undefined, partition };
}

/** As Iceberg names its own folders: 2026, 2026-01, 2026-01-31 or 2026-01-31-23 for a period. */
function folderValue(transform: string, value: unknown, type: string): string | null {
  if (value === null || value === undefined) return null;
  const period = transform === 'identity' && type === 'date' ? 'day' : transform;
  const startOf = PERIODS.get(period);
  if (startOf) {
    const fields = new Date(startOf(Number(value))).toISOString().split(/[-T:]/);
    return fields.slice(0, [...PERIODS.keys()].indexOf(period) + 1).join('-');
  }
  if (transform.startsWith('bucket')) return String(value);
  return spelled(value, type) ?? (value as Buffer).toString('base64');
}

function spelled(value: unknown, type: string): string | undefined {
  // A date that has since become a timestamp is still an int.
  const unit = unitOf(typeof value === 'number' && unitOf(type) ? 'date' : type);
  if (unit) return instant(BigInt(value as number) * unit, NANOSECONDS);
  if (!Buffer.isBuffer(value)) return String(value);
  const [, scale] = /^decimal\(.*, *(\d+) *\)$/.exec(type) ?? [];
  if (!scale) return isUtf8(value) ? value.toString() : undefined;
  return decimalText(
    BigInt.asIntN(8 * value.length, BigInt(`0x${value.toString('hex')}`)),
    Number(scale),
  );
}

function rangeOf(transform: string, value: unknown, type: string): [string, string] | undefined {
  const [startOf, unit] = [PERIODS.get(transform), unitOf(type)];
  // Early writers rounded the times before 1970 the wrong way.
  if (startOf && unit && Number(value) > 0) {
    const [start, end] = [0, 1].map((next) => BigInt(startOf(Number(value) + next)) * 1_000_000n);
    return [instant(start, NANOSECONDS), instant(end - unit, NANOSECONDS)];
  }
  const [, width] = /^truncate\[(\d+)\]$/.exec(transform) ?? [];
  if (!width || !['int', 'long'].includes(type)) return undefined;
  return [String(value), String(BigInt(value as number) + BigInt(width) - 1n)];
}
