import { expect, test } from 'vitest';
import { formatChain, parseChain } from '../../lib/commands/settings/chains.js';
import { balance, countsAfter } from '../support/jobs.js';
import { mixedCsv, numericCsv, recordsOf } from '../support/tables.js';

const INPUT = mixedCsv({ common: 600, rare: 30 });

test('each step takes its own options, in a string or in a list', async () => {
  const { text, summary } = await balance(INPUT, { method: 'rus:ratio=0.1+smote:k=3' });
  expect([countsAfter(summary), summary.method]).toEqual([{ common: 300, rare: 300 }, 'rus+smote']);
  expect(
    (await balance(INPUT, { steps: [{ method: 'rus', ratio: 0.1 }, 'smote'], k: 3 })).text,
  ).toBe(text);
  expect(
    countsAfter(
      (await balance(INPUT, { method: 'rus:target=common=200+smote', ratio: 0.5 })).summary,
    ),
  ).toEqual({ common: 200, rare: 100 });
});

test("a chain is spelled as it is read, whatever a class's name", () => {
  const steps = [
    {
      method: 'rus',
      target: [
        ['a+b:c=\\', 3],
        ['<=50K', 4],
      ],
    },
    { method: 'smote', overPercent: 50 },
  ];
  expect(parseChain(formatChain(steps))).toEqual(steps);
});

test.each([
  'smote+enn',
  'smote+tomek',
  'rus:ratio=0.2+smote',
  'eus-global:ratio=0.2:evaluations=80+smote',
  'smote:ratio=0.3+smote',
  'smote+rus:target=rare=200',
])("after %s, provenance still names the input's rows, for any block size", async (method) => {
  const real = recordsOf(INPUT);
  const { text } = await balance(INPUT, { method, provenance: true });
  const rows = recordsOf(text);
  for (const { _source_row: source, _neighbor_row: neighbor, _gap: gap, ...cells } of rows) {
    if (gap === '') expect(cells).toEqual(real[source]);
    else
      expect([cells.row_id, real[source].class, real[neighbor].class]).toEqual([
        real[source].row_id,
        'rare',
        'rare',
      ]);
  }
  expect(rows.some((row) => row._gap !== '')).toBe(true);
  expect(
    (await balance(INPUT, { method, provenance: true, blockSize: 1700, taskMemory: 20_000 })).text,
  ).toBe(text);
});

test('after oversampling, cleaning takes rows from every class', async () => {
  const input = numericCsv({ common: 600, rare: 30 }, 3);
  const chained = await balance(input, { method: 'smote+enn' });
  const stepwise = await balance((await balance(input)).text, { method: 'enn', classes: ['all'] });
  expect(chained.text).toBe(stepwise.text);
  const { common, rare } = countsAfter(chained.summary);
  expect(Math.max(common, rare)).toBeLessThan(600);
});

test.each([
  [{ method: 'tomek', ratio: 1 }, /--ratio has no effect on tomek, which cleans/],
  [{ method: 'smote+enn:ratio=1' }, /--ratio has no effect on enn/],
  [{ method: 'smote:k=3', k: 4 }, /--k has no effect/],
  [{ method: 'smote:3' }, /option=value/],
  [{ method: 'smote+' }, /no method ""/],
])('%j is refused', async (options, message) => {
  await expect(balance(INPUT, options)).rejects.toThrow(message);
});

test('a method with nothing to work on says so, and names another', async () => {
  const apart = numericCsv({ a: 100, b: 30 }, 2, 1, 50);
  for (const method of ['borderline-smote', 'adasyn']) {
    await expect(balance(apart, { method })).rejects.toMatchObject({
      code: 'NOTHING_TO_WORK_ON',
      message: expect.stringContaining('--method smote'),
    });
  }
  for (const method of ['tomek', 'enn']) {
    expect(await balance(apart, { method })).toMatchObject({
      text: apart,
      summary: { warnings: [expect.stringMatching(/removed nothing.*rus/)] },
    });
  }
});
