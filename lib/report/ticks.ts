// The page is drawn without a browser, so the room that a label takes is reckoned from its length.

import { sequence } from '../math/sequences.js';
import { clamp } from '../math/statistics.js';

/** In pixels, a digit of the widest common font at the charts' size. */
const CHARACTER_WIDTH = 7.7;
const MIN_GAP = 14;
const MAX_TICKS = 7;
const SUFFIXES = ['', 'k', 'M', 'B', 'T'];

export interface Ticks {
  ticks: number[];
  tickFormat: (value: number) => string;
}

/**
 * Round ticks for a linear axis that is `width` pixels long. Their labels all differ, do not touch, and
 * reach at most `overhang` pixels past its ends.
 */
export function ticksFor(
  [low, high]: readonly [number, number],
  width: number,
  overhang: number,
  unit = '',
): Ticks {
  // Halving keeps the widest ranges finite.
  const halfSpan = high / 2 - low / 2;
  const power = Math.floor(Math.log10(halfSpan / MAX_TICKS));
  const placeOf = (value: number): number => (width * (value / 2 - low / 2)) / halfSpan;
  for (const step of [1, 2, 5, 10, 20, 50, 100].map((each) => Number(`${each}e${power}`))) {
    const first = Math.ceil(low / step - 1e-9);
    const count = Math.floor(high / step + 1e-9) - first + 1;
    if (!(count <= MAX_TICKS)) continue;
    const values = sequence(count).map((at) => (first + at) * step);
    const format = formatFor(Math.max(...values.map(Math.abs)), step);
    const tickFormat = (value: number): string => format(value) + unit;
    const widthOf = (value: number): number => CHARACTER_WIDTH * tickFormat(value).length;
    const ticks = values.filter(
      (value) => Math.abs(placeOf(value) - width / 2) + widthOf(value) / 2 <= width / 2 + overhang,
    );
    const fits = ticks.slice(1).every((value, at) => {
      const gap = placeOf(value) - placeOf(ticks[at]) - (widthOf(value) + widthOf(ticks[at])) / 2;
      return gap >= MIN_GAP && tickFormat(value) !== tickFormat(ticks[at]);
    });
    if (fits && ticks.length > 0) return { ticks, tickFormat };
  }
  return { ticks: [low + halfSpan], tickFormat: (value) => value + unit };
}

/** One notation for a whole axis, with the digits that its step needs. */
function formatFor(largest: number, step: number): (value: number) => string {
  const [top, last] = [largest, step].map((each) => Math.floor(Math.log10(each) + 1e-9));
  if (top >= 3 * SUFFIXES.length || top < -4)
    return (value) =>
      value === 0 ? '0' : value.toExponential(clamp(top - last, 0, 16)).replace(/\.?0*e\+?/, 'e');
  const group = top >= 4 && last >= top - 2 ? Math.floor(top / 3) : 0;
  const digits = { maximumFractionDigits: clamp(3 * group - last, 0, 20) };
  return (value) =>
    value === 0 ? '0' : (value / 1000 ** group).toLocaleString('en-US', digits) + SUFFIXES[group];
}
