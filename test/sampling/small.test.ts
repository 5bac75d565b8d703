// One small case of each way to sample. The long suites have the rest.
import { expect, test } from 'vitest';
import { sum } from '../../lib/math/statistics.js';
import { balance, countsAfter, shrunk } from '../support/jobs.js';
import { csvOf, logisticRows, recordsOf, tally } from '../support/tables.js';

const ROWS = logisticRows(6000, { rare: [-5.5, 2.5, -1.5] });
const { rare: RARE, ...others } = tally(ROWS.map((row) => row.class));
const [[COMMON_CLASS, COMMON]] = Object.entries(others);

const commonRows = (text) => recordsOf(text).filter((row) => row.class !== 'rare');
const weightOf = (rows) => sum(rows.map((row) => Number(row._weight)));

test('shrink keeps every rare row and few common ones, whose weights stand for all', async () => {
  const { text, summary } = await shrunk(csvOf(ROWS));
  expect(countsAfter(summary).rare).toBe(RARE);
  expect(summary.sizing.rowsKept).toBeLessThan(0.6);
  expect(summary.baseLogit).toBeCloseTo(Math.log(RARE / COMMON), 9);
  expect(Math.abs(weightOf(commonRows(text)) / COMMON - 1)).toBeLessThan(0.15);
});

test('guided keeps four to one, and prefers the common rows that look rare', async () => {
  const { text, summary } = await balance(csvOf(ROWS), { method: 'guided' });
  expect(countsAfter(summary)).toEqual({ [COMMON_CLASS]: 4 * RARE, rare: RARE });
  expect(sum(commonRows(text).map(({ x0 }) => Number(x0))) / (4 * RARE)).toBeGreaterThan(0.4);
});

test.each(['guided', 'rus'])(
  "after %s, a common row's offset is the logarithm of its weight",
  async (method) => {
    const { text } = await balance(csvOf(ROWS), { method, offsets: true, ratio: 0.5 });
    const gaps = commonRows(text).map((row) => Math.abs(row._offset - Math.log(row._weight)));
    expect([gaps.length, Math.max(...gaps)]).toEqual([2 * RARE, expect.closeTo(0, 4)]);
  },
);

test('groups stay whole, with one weight each, and every group with a rare row stays', async () => {
  const rows = ROWS.map((row, at) => ({ session: `s${at % 2000}`, ...row }));
  const { text } = await balance(csvOf(rows), { method: 'guided', group: 'session' });
  const kept = recordsOf(text);
  expect(new Set(Object.values(tally(kept.map((row) => `${row.session} ${row._weight}`))))).toEqual(
    new Set([3]),
  );
  expect([kept.filter((row) => row.class === 'rare').length, kept.length < 3000]).toEqual([
    RARE,
    true,
  ]);
});

test('a large table of very many classes is refused, and the limit is named', async () => {
  const rows = Array.from(
    { length: 110_000 },
    (_, row) => `${row % 7},c${row % 5 ? 0 : row % 2500}`,
  );
  await expect(shrunk(`a,label\n${rows.join('\n')}\n`)).rejects.toThrow(
    /more than 100 classes.*110,000 × 500/,
  );
});
