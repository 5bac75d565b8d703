// Skips the files whose partition values rule a condition out, before they are opened.

import { type Data, type DataType, type Field, Int64, Utf8 } from 'apache-arrow';
import { concatData } from '../columnar/compute/concat.js';
import { constantData } from '../columnar/compute/constant.js';
import { nanosecondsOf } from '../columnar/compute/exact-values.js';
import { folderKeysOf } from '../folder-keys.js';
import type { InputPart } from '../input.js';
import type { Condition } from './condition.js';
import { type Bounds, verdictOf } from './truth.js';

/** `fields` are those of a table whose log declares them. */
export function partsThatMayMeet(
  condition: Condition,
  parts: readonly InputPart[],
  fields: readonly Field[] | undefined,
): InputPart[] {
  const types = new Map<string, DataType>(
    fields?.map(({ name, type }) => [name, type]) ??
      folderKeysOf(parts).map(({ name, integer }) => [name, integer ? new Int64() : new Utf8()]),
  );
  const timed = fields ? [] : keysHoldingTimes(parts);
  const verdicts = new Map<string, boolean>();
  return parts.filter(({ keys, ranges = [] }) => {
    const known = [...keys.map(([name, value]) => [name, value, value] as const), ...ranges];
    const partition = JSON.stringify(known);
    const boundsOf = (column: string): Bounds | undefined => {
      const [name, least, greatest] = known.find(([name]) => name === column) ?? [];
      const type = types.get(column);
      if (name === undefined || !type) return undefined;
      if (least == null || greatest == null) return { nulls: true, values: false };
      const data = endsOf(type, [least, greatest]);
      const ends = data && { name, data, holdsTimes: timed.includes(name) };
      return { ends, nulls: false, values: true };
    };
    if (!verdicts.has(partition))
      verdicts.set(partition, verdictOf(condition, boundsOf) !== 'none');
    return verdicts.get(partition);
  });
}

/** The key=value folders whose values are all days or times. They are text in the table, but compare as times. */
export function keysHoldingTimes(parts: readonly InputPart[]): string[] {
  const isTime = (value: string | null = null): boolean =>
    value === null || nanosecondsOf(value) !== undefined;
  return parts[0].keys.flatMap(([name], at) =>
    parts.every(({ keys }) => isTime(keys[at]?.[1])) ? name : [],
  );
}

/** Undefined for a value that does not fit its type, which is refused when the file is read. */
function endsOf(type: DataType, texts: string[]): Data | undefined {
  try {
    return concatData(
      type,
      texts.map((text) => constantData(text, type, 1)),
    );
  } catch {
    return undefined;
  }
}
