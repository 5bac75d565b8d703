// Tables on which a job could give a harmful result without a word.

import { expect, test } from 'vitest';
import { sequence } from '../../lib/math/sequences.js';
import { sum } from '../../lib/math/statistics.js';
import { noiseOfMean } from '../../lib/metrics/noise.js';
import { sizeSentence } from '../../lib/metrics/size-curve.js';
import { judgeSize } from '../../lib/metrics/size-rule.js';
import { balance, compare, countsAfter } from '../support/jobs.js';
import { csvOf, numericCsv, randomSource, recordsOf } from '../support/tables.js';

const STRAY = numericCsv({ ok: 359, bad: 40, odd: 1 }, 2, 1, 1.5);

test.each([
  ['guided', 160],
  ['rus', 40],
])('a stray label does not set the size that %s keeps', async (method, ok) => {
  const { summary } = await balance(STRAY, { method });
  expect([countsAfter(summary), summary.warnings]).toEqual([
    { ok, bad: 40, odd: 1 },
    [expect.stringMatching(/"odd" cannot set the other classes' size/)],
  ]);
});

test('a method that cuts against the smallest class refuses a stray label by name', async () => {
  await expect(balance(STRAY, { method: 'nearmiss' })).rejects.toThrow(/"odd" has only 1 row/);
});

test("guided flattens the categories' rates, its weights restore them, and its note names target encoding", async () => {
  const random = randomSource(1);
  const rates = { a: 0.02, b: 0.16 };
  const rows = sequence(4000).map((row) => {
    const shop = row % 2 ? 'a' : 'b';
    return { shop, x: random.below(3), label: Number(random.unit() < rates[shop]) };
  });
  const { text, summary } = await balance(csvOf(rows), { method: 'guided', ratio: 0.5 });
  const contrastBy = (weightOf) => {
    const [a, b] = ['a', 'b'].map((shop) => {
      const kept = recordsOf(text).filter((row) => row.shop === shop);
      return sum(kept.map((row) => weightOf(row) * row.label)) / sum(kept.map(weightOf));
    });
    return b / a;
  };
  expect(contrastBy(() => 1)).toBeLessThan(2);
  expect(contrastBy((row) => Number(row._weight))).toBeGreaterThan(6);
  expect(summary.notes.at(-1)).toContain('Target encoding must use them too');
});

test('a key that repeats often is a category to the learners, and the columns that they do not see are named', async () => {
  const random = randomSource(1);
  const input = csvOf(
    sequence(600).map((row) => {
      const site = random.below(25);
      return {
        click_id: `c${row}`,
        site_id: `s${site}`,
        x: random.below(9),
        label: Number(random.unit() < (site < 3 ? 0.8 : 0.01)),
      };
    }),
  );
  const { summary } = await compare(input, { methods: ['rus'], classifier: 'logistic' });
  expect(summary.results[0].rocAuc).toBeGreaterThan(0.85);
  expect(summary.notes).toContain('The classifiers do not see "click_id".');
  const guided = (await balance(input, { method: 'guided' })).summary;
  expect([guided.warnings, guided.notes]).toEqual([
    [],
    expect.arrayContaining(['The pilot does not see "click_id".']),
  ]);
});

test('evaluate notices an oversampled table that is shuffled', async () => {
  const { text } = await balance(numericCsv({ a: 170, b: 30 }, 2, 1, 0), { shuffle: true });
  expect((await compare(text, { methods: ['rus'] })).summary.warnings).toEqual([
    expect.stringMatching(/looks resampled already: its classes are exactly equal/),
  ]);
});

test('with 15 rare rows evaluate advises no size, and its last lines claim no best that the sizes exceed', async () => {
  const { summary } = await compare(numericCsv({ a: 785, b: 15 }, 2, 1, 1), {
    classifier: 'logistic',
    curve: undefined,
  });
  const conclusion = summary.conclusion.join('\n');
  expect(conclusion).toMatch(/no size can be advised|no smaller table is as good/);
  expect(conclusion).toContain('no method in the comparison clearly raises average precision');
});

test.each([
  [{}, /^The smallest table that is as good as the whole: rus at ratio 0.5/],
  [{ margin: 0.03, averagePrecision: 0.55 }, /^The smallest table/],
  [{ margin: 0.03 }, /^No size can be advised.*±0.030/],
  [{ margin: 0.03, averagePrecision: 0.48 }, /^No size can be advised.*±0.030/],
  [{ margin: null }, /^No size can be advised.*one test file/],
  [{ predictedOverTrue: 11 }, /^No smaller table.*11.0 times the true one/],
  [{ averagePrecision: 0.4 }, /^No smaller table.*The nearest.*80%/],
])('a size with %j is judged by its noise and its calibration too', (changes, sentence) => {
  const whole = { rocAuc: 0.9, averagePrecision: 0.5, logLoss: 0.2, predictedOverTrue: 1 };
  const point = { ...whole, method: 'rus', ratio: 0.5, rowsKept: 0.1, margin: 0.001, ...changes };
  // Two folds whose leads give that margin, or else one test file.
  const gaps =
    point.margin === null
      ? [0]
      : [-1, 1].map((side) => (side * point.margin) / noiseOfMean([-1, 1], 2));
  const { verdict } = judgeSize(
    gaps.map((gap) => ({ ...point, averagePrecision: point.averagePrecision + gap })),
    gaps.map(() => whole),
    { wanted: 0.99, totals: [9, 1], folds: gaps.length },
  );
  expect(sizeSentence([{ ...point, verdict }], whole)).toMatch(sentence);
});
