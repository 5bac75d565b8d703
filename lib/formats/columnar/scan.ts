import { type Data, DataType, Precision } from 'apache-arrow';
import { type NumberKernel, summarizeAt, withColumn } from '../../kernels/number-kernel.js';
import { POWERS_OF_TEN } from '../../math/decimals.js';
import { counting } from '../../math/sequences.js';
import { namedLikeIdentifier } from '../../table/column-names.js';
import { sketchOf } from '../../table/distinct.js';
import { codeLabels } from '../../table/label-codes.js';
import { type ColumnProfile, emptyProfile } from '../../table/profile.js';
import type { DeclaredColumn } from '../../table/schema.js';
import type { BlockScan } from '../codec.js';
import type { ColumnRange } from '../input.js';
import { isValid } from './compute/bits.js';
import { textAt } from './compute/cell-text.js';
import { codesOf } from './compute/codes.js';
import { int96Nanoseconds } from './compute/int96.js';
import { viewOfNumbers } from './compute/numbers.js';
import { holdsNumbers } from './metadata/declare.js';

/** The decimals of a column whose floats are not rounded at all. */
const UNROUNDED = 400;

export function profileColumn(
  data: Data,
  { name, type, unrounded }: DeclaredColumn,
): ColumnProfile {
  if (holdsNumbers(data.type) && type !== 'categorical' && type !== 'date') {
    const profile = profileNumbers(data);
    if (unrounded && type === 'real')
      return { ...profile, fractions: profile.numbers, maxDecimals: UNROUNDED };
    return namedLikeIdentifier(name) ? { ...profile, distinct: sketchOf(codesOf(data)) } : profile;
  }
  const profile = {
    ...emptyProfile(),
    missing: data.nullCount,
    words: data.length - data.nullCount,
  };
  if (type === 'date' && DataType.isFixedSizeBinary(data.type))
    return {
      ...profile,
      fractions: counting(data.length).filter(
        (row) => isValid(data, row) && int96Nanoseconds(data, row) % 1000n !== 0n,
      ).length,
    };
  if (type === 'date' || type === 'nested' || type === 'vector') return profile;
  let first = 0;
  while (first < data.length && !isValid(data, first)) first++;
  return {
    ...profile,
    example:
      first < data.length && profile.words > 0 ? textAt(data, first).slice(0, 100) : undefined,
    dates: type === 'text' ? countDates(data) : 0,
    distinct: sketchOf(codesOf(data)),
  };
}

export function labelsIn(
  data: Data | undefined,
  profile: ColumnProfile | undefined,
  rows: number,
): Pick<BlockScan, 'labelCodes' | 'labels'> {
  if (!data || !profile) return codeLabels(new Float64Array(rows).fill(Number.NaN), String);
  // Small integers are their own codes, which saves hashing them.
  const small =
    DataType.isInt(data.type) &&
    profile.numbers > 0 &&
    Math.max(-profile.min, profile.max) < 2 ** 53;
  return codeLabels(small ? viewOfNumbers(data) : codesOf(data), (row) => textAt(data, row));
}

/** The profile of a column that is not read, from what its file says of it. A NaN does not count as missing there. */
export function profileFrom(
  { rows, nulls, min, max }: ColumnRange,
  { type }: DeclaredColumn,
): ColumnProfile {
  const profile = { ...emptyProfile(), missing: nulls };
  if (type === 'date') return { ...profile, words: rows - nulls };
  return {
    ...profile,
    numbers: rows - nulls,
    min,
    max,
    minDecimals: 0,
    ...(type === 'real' && { fractions: rows - nulls, maxDecimals: UNROUNDED }),
  };
}

function profileNumbers(data: Data): ColumnProfile {
  const { type, length } = data;
  const values = viewOfNumbers(data);
  return withColumn(values, (kernel, address) => {
    const summary = summarizeAt(kernel, address, length);
    const scale = DataType.isDecimal(type) ? Math.max(0, type.scale) : 0;
    const fractional = DataType.isFloat(type) && summary.fractions > 0;
    const maxDecimals = fractional
      ? decimalsOf(values, type.precision !== Precision.DOUBLE, kernel, address)
      : scale;
    return {
      ...emptyProfile(),
      ...summary,
      numbers: length - summary.missing - summary.infinities,
      minDecimals: scale,
      maxDecimals,
    };
  });
}

/** The most decimals that any of the floats needs, such as 2 for prices. */
function decimalsOf(
  values: ArrayLike<number>,
  single: boolean,
  { exports }: NumberKernel,
  address: number,
): number {
  const fits = (value: number, decimals: number): boolean => {
    const rounded = Math.round(value * POWERS_OF_TEN[decimals]) / POWERS_OF_TEN[decimals];
    return !Number.isFinite(value) || (single ? Math.fround(rounded) : rounded) === value;
  };
  let most = 0;
  for (let at = 0; at < values.length; at += 2) {
    at = exports.firstUnrounded(address, at, values.length, POWERS_OF_TEN[most], single);
    // Each value's own need, from 0 up: the answer must not depend on which rows came before it.
    for (const value of [values[at], values[at + 1]]) {
      const needed = POWERS_OF_TEN.findIndex((_, decimals) => fits(value, decimals));
      if (needed < 0) return UNROUNDED;
      most = Math.max(most, needed);
    }
  }
  return most;
}

/** Counts the strings that start like 2024-01-31. */
function countDates({ values, valueOffsets, length }: Data): number {
  let dates = 0;
  for (let row = 0; valueOffsets && row < length; row++) {
    const start = Number(valueOffsets[row]);
    if (Number(valueOffsets[row + 1]) - start < 10 || values[start + 4] !== 0x2d) continue;
    if (/^\d{4}-\d\d-\d\d/.test(String.fromCharCode(...values.subarray(start, start + 10))))
      dates++;
  }
  return dates;
}
