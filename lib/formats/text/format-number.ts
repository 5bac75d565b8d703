import { integerBetween } from '../../math/interpolate.js';
import { clamp } from '../../math/statistics.js';
import type { NumberRange } from '../../table/schema.js';

/** A number, and its digits and marks as they are written, one character a byte. */
export interface WrittenNumber {
  value: number;
  digits: string;
}

/**
 * Formats the number between two others where the kernel's fixed-point writer does not serve:
 * exponents, thousands separators, and integers past 2^53. Undefined means "copy the nearer".
 */
export function formatBetween(
  a: WrittenNumber,
  b: WrittenNumber,
  gap: number,
  { notation, whole, minDecimals, maxDecimals }: NumberRange,
  decimal: string,
): string | undefined {
  const larger = Math.abs(a.value) >= Math.abs(b.value) ? a : b;
  const hasExponent = (written: WrittenNumber): boolean => /e/i.test(written.digits);
  if (maxDecimals === 0 && !hasExponent(a) && !hasExponent(b)) {
    return groupedLike(larger, String(integerBetween(integerOf(a), integerOf(b), gap)), decimal);
  }

  const [low, high] = [Math.min(a.value, b.value), Math.max(a.value, b.value)];
  const between = clamp(a.value * (1 - gap) + b.value * gap, low, high);
  const value = whole ? Math.round(between) : between;
  let text: string;
  if (notation === 'exponent') text = exponentLike(larger, value, maxDecimals);
  else if (maxDecimals > 15 || Math.abs(value) >= 1e15) text = String(roundTo(value, maxDecimals));
  else text = trimZeros(roundTo(value, maxDecimals).toFixed(maxDecimals), minDecimals);
  if (!(Number(text) >= low && Number(text) <= high)) return undefined;
  return groupedLike(larger, text.replace('.', decimal), decimal);
}

/** Rounds to a column's decimals, where a double has that many. */
function roundTo(value: number, decimals: number): number {
  return decimals > 100 ? value : Number(value.toFixed(decimals)) + 0;
}

function integerOf({ value, digits }: WrittenNumber): bigint {
  const magnitude = BigInt(digits.replace(/\D/g, ''));
  return value < 0 ? -magnitude : magnitude;
}

function trimZeros(fixed: string, fewestDecimals: number): string {
  const [whole, fraction = ''] = fixed.split('.');
  const kept = fraction.replace(/0+$/, '').padEnd(fewestDecimals, '0');
  return kept === '' ? whole : `${whole}.${kept}`;
}

function exponentLike(model: WrittenNumber, value: number, decimals: number): string {
  const [, fraction = '', letter, sign, power] =
    /(?:[.,](\d*))?(e)([+-]?)(\d+)$/i.exec(model.digits) ?? [];
  const places = Math.min(fraction.length, 100);
  const [mantissa, exponent] = roundTo(value, decimals).toExponential(places).split('e');
  const shownSign = exponent[0] === '-' ? '-' : sign === '' ? '' : '+';
  return `${mantissa}${letter}${shownSign}${exponent.slice(1).padStart(Math.min(power.length, 2), '0')}`;
}

function groupedLike(model: WrittenNumber, text: string, decimal: string): string {
  const separator = /^\d{1,3}([^\deE]+)\d{3}/.exec(model.digits)?.[1];
  if (separator === undefined || separator === decimal || /e/i.test(text)) return text;
  return text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, separator));
}
