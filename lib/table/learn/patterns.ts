// What a numeric column's values show. Each test asks for evidence that chance would seldom give.

import { decimalsIn, divisorOf, MAX_DECIMALS, POWERS_OF_TEN } from '../../math/decimals.js';
import { namedLikeCode } from '../column-names.js';
import type { NumberRange, Pattern } from '../schema.js';
import { ColumnSample } from './column-sample.js';

/** Up to so many values are few, if each occurs a few times. More may be, if each occurs often. */
const FEW = { values: 32, repeats: 4 };
const SEVERAL = { values: 256, repeats: 20 };
/** Codes repeat far more often than the numbers next to them occur. */
const CODES = { equalPairs: 50, overAdjacent: 10, repeatedShare: 0.5 };
const ROUND_UNITS = [10, 100, 1000, 10_000];
const MAX_MARKERS = 6;
const MIN_MARKER_ROWS = 3;
/** So many different values share a step, or all read as times, only by design. */
const MIN_FOR_STEP = 8;
const MIN_FOR_CLOCK = 30;
const MIN_STEP = 1e-6;
/** Beyond this, a double no longer holds every step of a column's last decimal. */
const MAX_UNITS = 1e15;

export function patternOf(
  sample: ColumnSample,
  range: NumberRange,
  labels: Uint16Array,
  name: string,
): Pattern | undefined {
  if (range.min === range.max || sample.size === 0) return undefined;
  const markers = markersOf(sample, labels);
  const rest = without(sample.values, markers);
  const decimals = range.whole ? 0 : range.maxDecimals;
  const exact =
    decimals <= MAX_DECIMALS &&
    Math.max(-range.min, range.max) * POWERS_OF_TEN[decimals] < MAX_UNITS;
  const units = exact ? commonUnits(rest, decimals) : 1;
  const step = units / 10 ** decimals;
  if (hasLevels(sample, range, step, markers) || (range.whole && readsAsClock(sample.values)))
    return { levels: true };
  if (range.whole && readsAsCodes(sample, markers, step, name))
    return { levels: true, codes: true };
  const roundest = roundestOf(sample, labels, markers, step);
  const outlying = markers.filter(
    (marker) => gapBeside(sample.values, sample.values.indexOf(marker)) > 0.5,
  );
  const pattern: Pattern = {
    ...(markers.length > 0 && { markers }),
    ...(outlying.length > 0 && { outlying }),
    ...(units > 1 && step >= MIN_STEP && { step }),
    ...(roundest && { roundest }),
    ...(decimals > 0 && mixedDecimals(sample, markers, decimals, units)),
  };
  return Object.keys(pattern).length > 0 ? pattern : undefined;
}

function without(values: Float64Array, markers: number[]): Float64Array {
  return markers.length > 0 ? values.filter((value) => !markers.includes(value)) : values;
}

/** Few values, unless they fill their range, so that any value between two of them occurs too. */
function hasLevels(
  sample: ColumnSample,
  { min, max }: NumberRange,
  step: number,
  markers: number[],
): boolean {
  const { values, commonest, size } = sample;
  const places = Math.round((max - min) / step) + 1;
  if (places === 2) return true;
  // One very frequent value, such as 0, does not make the others few.
  const repeats = (size - commonest) / (values.length - 1);
  if (values.length === 2 && values[0] === min && values[1] === max && repeats > 1) return true;
  if (values.length <= FEW.values && repeats >= FEW.repeats) return values.length < places;
  if (values.length > SEVERAL.values || !(repeats >= SEVERAL.repeats)) return false;
  // A thin tail has gaps in any column.
  const rest = new ColumnSample(without(sample.sorted, markers));
  const [low, high] = [rest.quantile(0.01), rest.quantile(0.99)];
  const central = values.filter((value) => value >= low && value <= high).length;
  return central < (high - low) / step / 3;
}

function readsAsCodes(
  { values, counts }: ColumnSample,
  markers: number[],
  step: number,
  name: string,
): boolean {
  let [equal, adjacent, repeated, cells] = [0, 0, 0, 0];
  for (const [at, rows] of counts.entries()) {
    // Round amounts repeat too.
    if (markers.includes(values[at]) || values[at] % ROUND_UNITS[0] === 0) continue;
    cells += rows;
    if (rows > 1) repeated += rows;
    equal += (rows * (rows - 1)) / 2;
    if (values[at + 1] - values[at] === step) adjacent += rows * counts[at + 1];
  }
  if (namedLikeCode(name)) return values.length < (values[values.length - 1] - values[0]) / step;
  return (
    equal >= CODES.equalPairs &&
    equal > CODES.overAdjacent * adjacent &&
    repeated >= CODES.repeatedShare * cells
  );
}

/** The greatest power of ten of which, in some class, clearly more values are multiples than chance explains. */
function roundestOf(
  { cells }: ColumnSample,
  labels: Uint16Array,
  markers: number[],
  step: number,
): number | undefined {
  // By class, the whole values that could be round, and then the multiples of each unit.
  const counts: number[][] = [];
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (!Number.isInteger(cell) || Math.abs(cell) < ROUND_UNITS[0] || markers.includes(cell))
      continue;
    counts[labels[row]] ??= [0, ...ROUND_UNITS.map(() => 0)];
    counts[labels[row]][0]++;
    for (let at = 0; cell % ROUND_UNITS[at] === 0; at++) counts[labels[row]][at + 1]++;
  }
  return ROUND_UNITS.findLast((unit, at) => {
    const chance = divisorOf(Number.isInteger(step) ? step : 1, unit) / unit;
    return counts.some((ofClass) => {
      const expected = Math.max(ofClass[at] / 10, ofClass[0] * chance);
      const excess = ofClass[at + 1] - expected;
      return excess > 0.03 * ofClass[0] && excess > 3 + 4 * Math.sqrt(expected);
    });
  });
}

function readsAsClock(values: Float64Array): boolean {
  const times = values.filter((value) => value >= 100);
  return (
    times.length >= MIN_FOR_CLOCK &&
    values.every((value) => value >= 0 && value <= 2400 && value % 100 < 60) &&
    times.some((value) => value % 10 !== 0 && value % 100 > 30)
  );
}

/** The values that stand out by their frequency, or that are frequent and lie apart at an end. */
function markersOf(
  { cells, values, counts, commonest }: ColumnSample,
  labels: Uint16Array,
): number[] {
  if (commonest < MIN_MARKER_ROWS || values.length < 3) return [];
  const found = [...values.keys()].filter((at) => {
    if (counts[at] < MIN_MARKER_ROWS) return false;
    const around = [-3, -2, -1, 1, 2, 3]
      .flatMap((by) => counts[at + by] ?? [])
      .sort((a, b) => a - b);
    const apart = gapBeside(values, at) >= 0.1 && gapBeside(values, at) * values.length >= 10;
    if (!apart && counts[at] < 5 * around[around.length >> 1] + 4) return false;
    return greatestShare(cells, labels, values[at]) >= (apart ? 0.005 : 0.05);
  });
  return found
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, MAX_MARKERS)
    .map((at) => values[at])
    .sort((a, b) => a - b);
}

/** How far the first or last value lies from the others, as a share of their range. */
function gapBeside(values: Float64Array, at: number): number {
  const last = values.length - 1;
  if (at === 0) return (values[1] - values[0]) / (values[last] - values[1]);
  return at === last ? (values[last] - values[last - 1]) / (values[last - 1] - values[0]) : 0;
}

/** In the class where the value is most frequent. */
function greatestShare(cells: Float64Array, labels: Uint16Array, value: number): number {
  const [rows, hits]: number[][] = [[], []];
  for (let row = 0; row < cells.length; row++) {
    rows[labels[row]] = (rows[labels[row]] ?? 0) + 1;
    if (cells[row] === value) hits[labels[row]] = (hits[labels[row]] ?? 0) + 1;
  }
  return hits.reduce((most, classHits, label) => Math.max(most, classHits / rows[label]), 0);
}

/** The greatest common divisor of the values' distances, in units of their last decimal. */
function commonUnits(values: Float64Array, decimals: number): number {
  if (values.length < MIN_FOR_STEP) return 1;
  let units = 0;
  for (let at = 1; at < values.length && units !== 1; at++)
    units = divisorOf(units, Math.round((values[at] - values[0]) * POWERS_OF_TEN[decimals]));
  return units;
}

/** Whether clearly more values are short of the column's decimals than trailing zeros explain. */
function mixedDecimals(
  { sorted }: ColumnSample,
  markers: number[],
  decimals: number,
  units: number,
): Pattern | undefined {
  const short = Math.min(decimals - 1, 3);
  const cells = without(sorted, markers);
  const expected = short === decimals - 1 ? divisorOf(units, 10) / 10 : 0;
  const excess = countShort(cells, short) / cells.length - expected;
  if (!(excess > 0.1 + 1.5 / Math.sqrt(cells.length))) return undefined;
  return {
    largestFraction: cells.reduce(
      (most, value) => (Number.isInteger(value) ? most : Math.max(most, Math.abs(value))),
      0,
    ),
  };
}

/** How many cells have at most so many decimals. */
function countShort(cells: Float64Array, decimals: number): number {
  const scale = 10 ** decimals;
  let short = 0;
  for (let at = 0; at < cells.length; at++) {
    const value = cells[at];
    // Math.round branches on the fraction, which no processor can predict.
    const rest = Math.abs(value * scale - Math.floor(value * scale + 0.5));
    if (
      rest <= 1e-9 * Math.abs(value) ||
      (Math.fround(value) === value && decimalsIn(value) <= decimals)
    )
      short++;
  }
  return short;
}
