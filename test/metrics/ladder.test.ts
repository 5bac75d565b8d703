import { expect, test } from 'vitest';
import { Ladder } from '../../lib/metrics/ladder.js';
import { multiplesUpTo } from '../../lib/sampling/size/ladder.js';

const WHOLE = 100;
const GUESS_LOSS = 0.2;
const DIFFICULTY = [-0.2, -0.1, 0, 0.1, 0.2];

/** All rows give an average precision of 0.5 and a gain in log loss of 0.1. A loss is a share of that at 1 : 1. */
function ladderWith({ precisionLoss = () => 0, gainLoss = 0, rate = () => 1 }) {
  const rungs = [2, 4, 8].map((multiple) => {
    const distance = 1 / multiple - 1 / WHOLE;
    const parts = DIFFICULTY.map((shift, part) => ({
      averagePrecision: 0.5 * (1 - precisionLoss(part) * distance) + shift,
      logLoss: GUESS_LOSS - 0.1 * (1 - gainLoss * distance),
      predictedOverTrue: rate(multiple),
    }));
    return { multiple, parts };
  });
  return Object.assign(new Ladder(rungs, WHOLE, GUESS_LOSS), { tried: rungs });
}

const smallestOf = (ladder, quality = 0.99) =>
  multiplesUpTo(WHOLE).find((multiple) => ladder.holds(multiple, quality));

test('the sizes double, and end in all rows', () => {
  expect([100, 40, 2.5].map(multiplesUpTo)).toEqual([
    [2, 4, 8, 16, 32, 64, 100],
    [2, 4, 8, 16, 40],
    [2.5],
  ]);
});

test('a level ladder holds on its first rung, however the parts differ, and still has a margin', () => {
  const ladder = ladderWith({});
  expect([
    smallestOf(ladder),
    ladder.qualityAt(2),
    ladder.marginAt(2),
    ladder.marginAt(WHOLE),
  ]).toEqual([2, expect.closeTo(1, 9), 0.005, 0]);
});

test('a loss that falls as 1 ÷ size is followed beyond the top rung', () => {
  const ladder = ladderWith({ precisionLoss: () => 0.2 });
  expect([4, 32, WHOLE].map((multiple) => ladder.qualityAt(multiple))).toEqual(
    [0.952, 0.99575, 1].map((quality) => expect.closeTo(quality, 9)),
  );
  expect(ladder.measuredQuality(ladder.tried[1])).toBeCloseTo(0.952, 9);
  expect([0.9, 0.95, 0.99, 1].map((quality) => smallestOf(ladder, quality))).toEqual([
    2,
    4,
    32,
    WHOLE,
  ]);
});

test('doubt widens the margin, and chooses the larger size', () => {
  const [steady, noisy] = [0, 0.1].map((spread) =>
    ladderWith({ precisionLoss: (part) => 0.04 + spread * (part - 2) }),
  );
  expect(noisy.qualityAt(4)).toBeCloseTo(steady.qualityAt(4), 9);
  expect([smallestOf(steady), smallestOf(noisy)]).toEqual([4, 16]);
  expect(noisy.marginAt(4)).toBeGreaterThan(5 * steady.marginAt(4));
});

test('a size that ranks as well is too small while its log loss or its rate is off', () => {
  expect(smallestOf(ladderWith({ gainLoss: 0.08 }))).toBe(8);
  expect(smallestOf(ladderWith({ rate: (multiple) => (multiple === 2 ? 1.2 : 1) }))).toBe(4);
});

test('the rate of an overfitted model need not be matched', () => {
  const ladder = ladderWith({ rate: (multiple) => 1.6 / multiple });
  expect([ladder.overfits, smallestOf(ladder), ladderWith({}).overfits]).toEqual([true, 2, false]);
});

test('a low rate shows overfitting sooner where more rows worsen the log loss', () => {
  const rate = (multiple) => 1.3 - 0.2 * Math.log2(multiple);
  const [level, worsening] = [0, -0.2].map((gainLoss) => ladderWith({ rate, gainLoss }));
  expect([level.overfits, smallestOf(level)]).toEqual([false, 8]);
  expect([worsening.overfits, smallestOf(worsening)]).toEqual([true, 2]);
});
