import { expect, test } from 'vitest';
import { balance, countsAfter } from '../support/jobs.js';
import { csvOf, numericCsv } from '../support/tables.js';

const ONE_HOT = csvOf(
  Array.from({ length: 60 }, (_, at) => ({
    x: at % 7,
    class_a: Number(at % 6 > 1),
    class_b: Number(at % 6 === 1),
    class_c: Number(at % 6 === 0),
  })),
);

test('several labels are refused, and a one-hot label gets a warning, each with what to do', async () => {
  await expect(balance(ONE_HOT, { label: 'class_a,class_b' })).rejects.toThrow(
    /names 2 columns.*one-hot/,
  );
  expect((await balance(ONE_HOT, { method: 'rus' })).summary.warnings).toEqual([
    expect.stringMatching(/"class_a", "class_b" may be labels too.*one-hot/),
  ]);
  expect(
    (await balance(ONE_HOT, { method: 'rus', ignore: ['class_a', 'class_b'] })).summary.warnings,
  ).toEqual([]);
});

test.each([
  [
    { method: 'rus', target: { a: '10%' } },
    { a: 30, b: 20 },
  ],
  [{ method: 'guided:target=a=12.5%' }, { a: 38, b: 20 }],
  [
    { method: 'rus', target: { a: '0.01%', b: 5 } },
    { a: 1, b: 5 },
  ],
  [
    { method: 'smote', target: { b: '250%' } },
    { a: 300, b: 50 },
  ],
])('%j takes a share of the class', async (options, counts) => {
  expect(countsAfter((await balance(numericCsv({ a: 300, b: 20 }, 2), options)).summary)).toEqual(
    counts,
  );
});

test.each(['0%', '-5%', 'ten%', '10', '120%'])('rus refuses the target %s', (size) =>
  expect(
    balance(numericCsv({ a: 300, b: 20 }, 2), { method: 'rus', target: { a: size } }),
  ).rejects.toThrow(/such as 10%|only removes rows/),
);

test('--missing says that it spares the label', async () => {
  const input = 'a,y\n1,ok\n2,ok\n3,ok\n4,bad\n5,pending\npending,pending\n';
  const { summary } = await balance(input, { method: 'ros', missing: ['pending'] });
  expect(summary.warnings).toEqual([
    expect.stringMatching(/--missing spares the label, so "pending" still counts as a class/),
  ]);
});
