import { expect, test } from 'vitest';
import { balance, shrunk } from '../support/jobs.js';
import { csvOf, logisticRows, randomSource } from '../support/tables.js';

const ROWS = logisticRows(8000, { rare: [-4.2, 1, -0.5] });

function withColumn(cellOf, rows = ROWS) {
  const random = randomSource(7);
  return csvOf(rows.map((row) => ({ extra: cellOf(row.class === 'rare', random, row), ...row })));
}

const guided = async (input, options = {}) =>
  (await balance(input, { method: 'guided', ...options })).summary;

test.each([
  [
    'an amount that only rare rows have',
    (rare, random) => (rare ? (100 * random.unit()).toFixed(2) : 0),
  ],
  ['a cell that only rare rows lack', (rare, random) => (rare ? '' : random.unit().toFixed(3))],
  ['a category', (rare, random) => `${rare ? 'closed' : 'open'}${Math.floor(5 * random.unit())}`],
])('%s gives the label away in whole', async (_, cellOf) => {
  const { pilot, warnings } = await guided(withColumn(cellOf));
  expect(pilot.leaks).toEqual([{ column: 'extra', class: 'rare', share: 1 }]);
  expect(warnings).toEqual([expect.stringMatching(/one column alone: "extra".*--ignore/)]);
});

test.each([
  ['a flag on 90% of the rare rows', 0.9, (rare, random) => Number(rare && random.unit() < 0.9)],
  [
    'a review that flags some common rows too',
    0.7,
    (rare, random) => (random.unit() < (rare ? 0.7 : 0.002) ? 'flagged' : 'none'),
  ],
  [
    'a marker amid the numbers',
    0.4,
    (rare, random) => (rare && random.unit() < 0.4 ? 0 : random.normal().toFixed(5)),
  ],
])('%s gives it away in part', async (_, share, cellOf) => {
  const { pilot, warnings } = await guided(withColumn(cellOf));
  expect(pilot.leaks).toMatchObject([{ column: 'extra', class: 'rare' }]);
  expect([Math.abs(pilot.leaks[0].share - share) < 0.1, pilot.columns[0].name]).toEqual([
    true,
    'extra',
  ]);
  expect(warnings).toEqual([
    expect.stringMatching(/"extra" gives away [\d.]+% of the rows of class "rare"/),
  ]);
});

test.each([
  ['a strong honest feature', (rare, random) => (random.normal() + 2.8 * rare).toFixed(3)],
  ['a thousand categories of noise', (_, random) => `c${Math.floor(1000 * random.unit())}`],
])('%s is no leak', async (_, cellOf) => {
  expect((await guided(withColumn(cellOf))).pilot.leaks).toEqual([]);
});

test('shrink names the leak of each rare class, and none that is ignored', async () => {
  const rows = ROWS.map((row, at) => ({
    refund: at % 40 === 0 ? at + 1 : 0,
    ...row,
    ...(at % 40 === 0 && { class: 'refunded' }),
  }));
  const input = withColumn((rare) => 15 * rare, rows);
  const leaksWith = async (options) =>
    (await shrunk(input, options)).summary.pilot.leaks.map(
      (leak) => `${leak.column} ${leak.class}`,
    );
  expect([await leaksWith({}), await leaksWith({ ignore: ['extra'] })]).toEqual([
    ['extra rare', 'refund refunded'],
    ['refund refunded'],
  ]);
});
