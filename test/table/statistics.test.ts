import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ExactSum } from '../../lib/math/exact-sum.js';
import { Draws, Shuffle } from '../../lib/math/random.js';
import { sequence } from '../../lib/math/ranges.js';
import { DistinctCounter, estimateDistinct, sketchOf } from '../../lib/table/distinct.js';
import { randomSource, tally } from '../support/tables.js';

test('a shuffle is a permutation', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 3000 }), fc.nat(), (length, seed) => {
      const shuffle = new Shuffle(length, new Draws(seed));
      expect(
        sequence(length)
          .map((rank) => shuffle.placeOf(rank))
          .sort((a, b) => a - b),
      ).toEqual(sequence(length));
    }),
    { numRuns: 40 },
  );
});

test('every order of a small shuffle is about equally likely', () => {
  const orders = sequence(12_000).map((seed) => {
    const shuffle = new Shuffle(4, new Draws(seed));
    return sequence(4)
      .map((rank) => shuffle.placeOf(rank))
      .join('');
  });
  const counts = Object.values(tally(orders));
  expect(counts).toHaveLength(24);
  // Chi-squared with 23 degrees of freedom passes 50 once in a thousand.
  expect(counts.reduce((total, count) => total + (count - 500) ** 2 / 500, 0)).toBeLessThan(50);
});

test('draws differ past 2^32 rows', () => {
  const draws = new Draws(0);
  expect(draws.bits(7, 0)).not.toBe(draws.bits(7 + 2 ** 32, 0));
});

test('an exact sum ignores the order of its terms', () => {
  const sumOf = (terms) => {
    const total = new ExactSum();
    for (const term of terms) total.add(term);
    return total.value;
  };
  expect(sumOf([1e16, 1, -1e16, 0.25])).toBe(1.25);
  fc.assert(
    fc.property(
      fc.array(fc.double({ min: 0, max: 1, noNaN: true }), { size: 'large' }),
      (terms) => {
        expect(sumOf(terms.toSorted())).toBe(sumOf(terms));
      },
    ),
  );
});

test('distinct counts are exact when small, close when large, and the same however merged', () => {
  const random = randomSource(5);
  const hashes = Float64Array.from(
    sequence(100_000),
    () => random.below(2 ** 26) * 2 ** 26 + random.below(2 ** 26),
  );
  expect(estimateDistinct(sketchOf(hashes.map((_, at) => hashes[at % 2000])))).toBe(2000);
  const whole = estimateDistinct(sketchOf(hashes));
  expect(Math.abs(whole / 100_000 - 1)).toBeLessThan(0.08);
  const merged = new DistinctCounter();
  for (let from = 0; from < hashes.length; from += 700)
    merged.merge(sketchOf(hashes.subarray(from, from + 900)));
  expect(estimateDistinct(merged.sketch)).toBe(whole);
});
