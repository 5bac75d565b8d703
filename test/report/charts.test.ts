import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sequence } from '../../lib/math/sequences.js';
import { histogramChart } from '../../lib/report/charts.js';
import { ticksFor } from '../../lib/report/ticks.js';
import { tableWith } from '../support/tables.js';
import { reportOn } from './pages.js';

const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const histogramOf = (values) => histogramChart([{ values }, { values }]).text;

test('ticks differ and have room, for any range', () => {
  const narrow = fc
    .tuple(fc.integer(), fc.integer({ min: 1 }), fc.integer({ min: -12, max: 12 }))
    .map(([low, span, power]) => [low * 10 ** power, (low + span) * 10 ** power]);
  fc.assert(
    fc.property(fc.oneof(narrow, fc.tuple(finite, finite)), ([low, high]) => {
      fc.pre(low < high);
      const { ticks, tickFormat } = ticksFor([low, high], 300, 20);
      const labels = ticks.map(tickFormat);
      expect(new Set(labels).size).toBe(Math.max(1, ticks.length));
      for (let at = 1; at < ticks.length; at++)
        expect(300 * ((ticks[at] / 2 - ticks[at - 1] / 2) / (high / 2 - low / 2))).toBeGreaterThan(
          (8 * (labels[at].length + labels[at - 1].length)) / 2,
        );
    }),
    { numRuns: 1000 },
  );
});

test.each([
  [0, 260_000, '0 50k 100k 150k 200k 250k'],
  [1995, 2003, '1,996 1,998 2,000 2,002'],
  [-0.25, 0.25, '-0.2 -0.1 0 0.1 0.2'],
  [1e9, 1e9 + 100, '1,000,000,050'],
  [0, 3e-9, '0 1e-9 2e-9 3e-9'],
])('the ticks from %d to %d are %s', (low, high, labels) => {
  const { ticks, tickFormat } = ticksFor([low, high], 300, 20);
  expect(ticks.map(tickFormat).join(' ')).toBe(labels);
});

test('a histogram can be drawn of any numbers', () => {
  fc.assert(
    fc.property(fc.array(finite, { minLength: 1 }), (values) => {
      expect(histogramOf(values)).not.toMatch(/NaN|Infinity|∞/);
    }),
  );
});

test('evenly spread tenths give a flat histogram', () => {
  const heights = histogramOf(sequence(30).map((at) => at / 10)).match(/<rect [^>]*/g);
  expect(new Set(heights.map((rect) => rect.match(/height="(.*?)"/)[1])).size).toBe(1);
});

test('long categories keep their ends, and stay apart even if those are alike', async () => {
  const pad = 'x'.repeat(60);
  const pages = [`${pad}${pad}/cart`, `${pad}a${pad}`, `${pad}b${pad}`];
  const { csv } = tableWith(1, (random) => ({ page: random.pick(pages) }));
  const { texts } = await reportOn(csv, 'resample', '-m', 'rus');
  const names = texts('.columns dt').map((name) => name.replace(/x+/g, 'x'));
  expect(names.sort()).toEqual(['x…x (1)', 'x…x (2)', 'x…x/cart']);
});
