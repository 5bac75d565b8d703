import { expect, test } from 'vitest';
import { judgeSize } from '../../lib/metrics/size-rule.js';
import { budgetFor, multiplesUpTo } from '../../lib/sampling/size/ladder.js';

const DIFFICULTY = [-0.2, -0.1, 0, 0.1, 0.2];
const STANDARD = { wanted: 0.99, totals: [9, 1], folds: 5 };
const GUESS_LOSS = -0.9 * Math.log(0.9) - 0.1 * Math.log(0.1);

/** The reference has an average precision of 0.5 and a gain in log loss of 0.1. Each loss is a share of that. */
const partsWith = ({ precision = () => 0, gain = () => 0, rate = 1 }) =>
  DIFFICULTY.map((shift, part) => ({
    averagePrecision: 0.5 * (1 - precision(part)) + shift,
    logLoss: GUESS_LOSS - 0.1 * (1 - gain(part)),
    predictedOverTrue: rate,
  }));
const judged = (losses, standard = {}, reference = {}) =>
  judgeSize(partsWith(losses), partsWith(reference), { ...STANDARD, ...standard });
const around = (loss, spread) => (part) => loss + spread * (part - 2);

test('the sizes double from four to one, and end in all rows', () => {
  expect([100, 40, 2.5].map(multiplesUpTo)).toEqual([
    [4, 8, 16, 32, 64, 100],
    [4, 8, 16, 40],
    [2.5],
  ]);
});

test('a size as good as its reference keeps, however the parts differ, and still has a margin', () => {
  expect(judged({})).toEqual({ quality: 1, margin: 0.005, verdict: 'keeps', loss: 0 });
});

test('a steady loss is evidence, and the same loss within noise is not', () => {
  const [steady, noisy] = [0.001, 0.05].map((spread) =>
    judged({ precision: around(0.05, spread) }),
  );
  expect(steady).toMatchObject({ verdict: 'loses', loss: expect.closeTo(0.05, 9) });
  expect(noisy).toMatchObject({ verdict: 'unclear', loss: 0, quality: expect.closeTo(0.95, 9) });
  expect(noisy.margin).toBeGreaterThan(0.05);
});

test('a lower standard allows the loss', () => {
  expect(judged({ precision: around(0.05, 0.001) }, { wanted: 0.9 }).verdict).toBe('keeps');
});

test('a lead beyond the noise keeps, and one within it is unclear', () => {
  const verdicts = [-0.1, -0.01].map((loss) => judged({ precision: around(loss, 0.02) }).verdict);
  expect(verdicts).toEqual(['keeps', 'unclear']);
});

test('the log loss shows a loss that the average precision hides, of the part that guessing does not give', () => {
  expect(judged({ precision: around(0.05, 0.05), gain: around(0.04, 0.01) })).toMatchObject({
    verdict: 'loses',
    loss: expect.closeTo(0.04 * (1 - 0.1 / 0.5), 9),
  });
});

test('a rate that is off counts, unless it is nearer to the truth than the reference', () => {
  expect([judged({ rate: 1.2 }).verdict, judged({ rate: 0.9 }, {}, { rate: 0.6 }).verdict]).toEqual(
    ['shifts-rate', 'keeps'],
  );
});

test('one test file is never evidence', () => {
  const [part, reference] = [{ precision: () => 0.3 }, {}].map((each) =>
    partsWith(each).slice(0, 1),
  );
  expect(judgeSize(part, reference, { ...STANDARD, folds: 1 }).verdict).toBe('unclear');
});

test('trials use fewer rare rows of a wider table, and none where classes or columns are too many', () => {
  const budgetOf = (rareClasses, features) =>
    budgetFor(
      [1e7, ...Array(rareClasses).fill(90_000)].map((count) => ({ count })),
      features,
    );
  expect([10, 40, 2000].map((features) => budgetOf(1, features))).toEqual(
    [9000, 3000, 900].map((mostRare) => ({
      share: mostRare / 90_000,
      mostRare,
      isAffordable: true,
    })),
  );
  expect([budgetOf(1, 5000).isAffordable, budgetOf(99, 20).isAffordable]).toEqual([false, false]);
});
