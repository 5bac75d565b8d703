import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { renderResult } from '../../lib/cli/render.js';
import { sequence } from '../../lib/math/sequences.js';
import { balance, countsAfter, inspect } from '../support/jobs.js';
import { mean } from '../support/real-data.js';
import { numericCsv, recordsOf, tableWith } from '../support/tables.js';

const warningsOf = async (csv, options) => (await balance(csv, options)).summary.warnings;
const OUTLIER = tableWith(
  1,
  (random, row) => ({ amount: row === 0 ? 5e6 : (100 * random.unit()).toFixed(1) }),
  { a: 120, b: 30 },
);

test('a clean table draws no warning', async () => {
  expect(await warningsOf(readFileSync('examples/payments.csv'))).toEqual([]);
});

test.each([
  [
    'a quantity as the label',
    `x,price\n${sequence(400)
      .map((row) => `${row / 7},${10 + 5 * (row % 12) * Number(row < 300)}\n`)
      .join('')}`,
    {},
    /looks like a continuous quantity/,
  ],
  [
    'features that can only be copied',
    `a,b,label\n${sequence(90)
      .map((row) => `c${row % 30},${row % 2},${Number(row % 30 < 5)}\n`)
      .join('')}`,
    {},
    /every new row copies/,
  ],
  [
    'equal rows with different labels',
    `x,z,label\n${sequence(60)
      .map((row) => `${(row % 52) / 7},${(row % 52) ** 2},${Number(row >= 50)}\n`)
      .join('')}`,
    {},
    /^8 of the 10 rows of class "1" also appear/,
  ],
  [
    'a near-unique --categorical',
    numericCsv({ a: 80, b: 20 }, 2),
    { categorical: ['x0'] },
    /nearly every value of "x0"/,
  ],
  [
    'a chain that reverses the classes',
    numericCsv({ a: 100, b: 20 }, 6, 1, 0),
    { method: 'smote+enn' },
    /changed places/,
  ],
  ['an outlier', OUTLIER.csv, {}, /flattens "amount".*--scale robust/],
])('it warns once of %s', async (_, csv, options, warning) => {
  expect(await warningsOf(csv, options)).toEqual([expect.stringMatching(warning)]);
});

test('many tiny classes draw one warning about k', async () => {
  const sizes = Object.fromEntries(sequence(8).map((label) => [`c${label}`, label === 0 ? 40 : 3]));
  expect(await warningsOf(numericCsv(sizes, 2))).toEqual([
    expect.stringContaining('k is lowered for them'),
  ]);
});

test('under --scale robust, a column with an outlier counts again', async () => {
  const reach = async (scale) => {
    const { text, summary } = await balance(OUTLIER.csv, { scale, provenance: true });
    const ends = recordsOf(text)
      .slice(150)
      .map((row) => [row._source_row, row._neighbor_row].map((end) => OUTLIER.rows[end].amount));
    return [mean(ends.map(([a, b]) => Math.abs(a - b))), summary.warnings.length];
  };
  const [[robust, warnings], [minmax]] = [await reach('robust'), await reach('minmax')];
  expect([robust < 0.6 * minmax, warnings]).toEqual([true, 0]);
});

test('an estimate is marked as one, and never exceeds the rows', async () => {
  const summary = await inspect(readFileSync('examples/payments.csv'));
  expect(summary.columns[0]).toMatchObject({ distinct: 3000, estimated: true });
  expect(renderResult(summary)).toMatch(/about 3,000 distinct.*\d distinct/s);
});

test.each(['csv', 'jsonl'])(
  '--missing names markers in %s, and the label is left alone',
  async (format) => {
    const { csv } = tableWith(1, (random) => ({
      size: random.unit() < 0.2 ? random.pick([-1, 'unknown']) : 100 + random.below(900),
      city: random.pick(['Bonn', 'Kiel', 'unknown']),
    }));
    const from = `in.${format}`;
    const input = (
      await balance(csv.replace(/,a$/gm, ',-1'), { method: 'ros', target: {} }, { to: from })
    ).bytes;
    const real = recordsOf(csv);
    for (const synthesis of ['faithful', 'plain']) {
      const { text, summary } = await balance(
        input,
        { missing: [-1, 'unknown'], synthesis, blockSize: 3000 },
        { from },
      );
      const sizes = [...text.matchAll(/^(?:\{"size":"?)?(-?\d+)/gm)].map(([, size]) =>
        Number(size),
      );
      expect([
        sizes.length > 400,
        sizes.filter((size) => size !== -1 && size < 100),
        countsAfter(summary),
      ]).toEqual([true, [], { '-1': 240, b: 240 }]);
      expect(summary.columns.slice(0, 2)).toMatchObject([
        {
          type: 'integer',
          missing: real.filter(({ size }) => !(size > 0)).length,
          min: Math.min(...real.map(({ size }) => Number(size)).filter((size) => size > 0)),
        },
        { missing: real.filter(({ city }) => city === 'unknown').length },
      ]);
    }
  },
);
