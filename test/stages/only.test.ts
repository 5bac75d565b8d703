import { expect, test } from 'vitest';
import { balance, countsAfter } from '../support/jobs.js';
import { sessionRows } from '../support/sessions.js';
import { csvOf, recordsOf } from '../support/tables.js';

const ROWS = sessionRows(1200).map(({ id, split, x0, x1, label }) => ({
  id,
  split,
  x0,
  x1,
  label,
}));
const isTest = ({ split }) => split === 'test';
const only = 'split=train';

test.each([
  { method: 'smote' },
  { method: 'smote', scale: 'standard' },
  { method: 'adasyn', scale: 'robust' },
  { method: 'ros' },
  { method: 'rus' },
  { method: 'enn' },
  { method: 'nearmiss' },
])(
  '%j treats the chosen rows as if they were alone, and leaves the others as they are',
  async (options) => {
    // The test rows would stretch the scale, and turn the classes' order round.
    const rows = [
      ...ROWS.map((row) => (isTest(row) ? { ...row, x1: 1000 * row.x1 } : row)),
      ...ROWS.map((row) => ({
        ...row,
        id: `${row.id}b`,
        split: 'test',
        label: row.x0 > 2 ? 'new' : 'rare',
      })),
    ].map((row) => ({ ...row, x1: row.x1.toFixed(3) }));
    const { text, summary } = await balance(csvOf(rows), { ...options, only, blockSize: 5000 });
    const alone = await balance(csvOf(rows.filter((row) => !isTest(row))), options);
    expect(csvOf(recordsOf(text).filter((row) => !isTest(row)))).toBe(alone.text);
    expect(csvOf(recordsOf(text).filter(isTest))).toBe(csvOf(rows.filter(isTest)));
    expect(summary.classes).toEqual(alone.summary.classes);
  },
);

test.each([
  [(train) => Number(train), 'part=1'],
  [(train) => (train ? '1.0' : '0.5'), 'part=1'],
  [(train) => (train ? 'True' : 'False'), 'part=true'],
  [(train) => (train ? '2024-01-31' : '2024-02-01'), 'part=2024-01-31'],
  [(train) => (train ? 'a=b' : ''), 'part=a=b'],
])('it finds its value in any type and format: %#', async (cellOf, given) => {
  const csv = csvOf(ROWS.map(({ split, ...row }) => ({ part: cellOf(split === 'train'), ...row })));
  const expected = countsAfter((await balance(csvOf(ROWS), { method: 'rus', only })).summary);
  for (const from of ['in.csv', 'in.parquet', 'in.arrow', 'in.jsonl']) {
    const { bytes } = await balance(csv, { method: 'ros', target: {} }, { to: from });
    const { summary } = await balance(bytes, { method: 'rus', only: given }, { from });
    expect(countsAfter(summary), from).toEqual(expected);
  }
});

test.each([
  ['split=Train', /no labelled row has "Train" in column "split".*such as.*"train"/],
  ['id=r0', /all of class "common"/],
  ['splat=train', /--only: there is no column "splat"/],
  ['train', /must be like split=train/],
])('--only %s is refused', (given, message) =>
  expect(balance(csvOf(ROWS), { only: given })).rejects.toThrow(message),
);

test.each([
  ['usage', (train) => (train ? 'train' : 'valid'), 'usage=train'],
  ['is_test', (train) => Number(!train), 'is_test=0'],
  ['isTrain', (train) => train, 'isTrain=true'],
  ['vehicle', (_, at) => ['train', 'bus', 'car', 'ship', 'bike'][at % 5], undefined],
])('a column %s that splits the rows gets a warning', async (name, cellOf, advice) => {
  const csv = csvOf(
    ROWS.map(({ split, ...row }, at) => ({ [name]: cellOf(split === 'train', at), ...row })),
  );
  for (const from of ['in.csv', 'in.parquet']) {
    const { bytes } = await balance(csv, { method: 'ros', target: {} }, { to: from });
    const warningsOf = async (options) =>
      (await balance(bytes, { method: 'rus', ...options }, { from })).summary.warnings;
    expect(await warningsOf({})).toEqual(
      advice ? [expect.stringContaining(`--only ${advice}`)] : [],
    );
    if (advice) expect(await warningsOf({ only: advice })).toEqual([]);
  }
});

test('the output declares the ranges of all rows', async () => {
  const rows = ROWS.map((row, at) => ({ ...row, x0: (at % 7) + (isTest(row) ? 100 : 0) }));
  const { text } = await balance(csvOf(rows), { only }, { to: 'out.keel' });
  expect(text).toContain('@attribute x0 integer [0, 106]');
});

test('fresh ids go on from the greatest of all rows', async () => {
  const sorted = [...ROWS.filter((row) => !isTest(row)), ...ROWS.filter(isTest)];
  const csv = csvOf(sorted.map(({ id: _, ...row }, at) => ({ policy_number: at + 1, ...row })));
  const ids = recordsOf((await balance(csv, { only, newIds: 'fresh' })).text).map(
    (row) => row.policy_number,
  );
  expect(ids.length).toBeGreaterThan(ROWS.length);
  expect(new Set(ids).size).toBe(ids.length);
});
