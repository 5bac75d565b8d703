import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KeyedRandom, Permutation } from '../../lib/math/random.js';
import { sequence } from '../../lib/math/sequences.js';
import { tally } from '../support/tables.js';

test('a shuffle is a permutation', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 3000 }), fc.nat(), (length, seed) => {
      const shuffle = new Permutation(length, new KeyedRandom(seed));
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
    const shuffle = new Permutation(4, new KeyedRandom(seed));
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
  const draws = new KeyedRandom(0);
  expect(draws.bits(7, 0)).not.toBe(draws.bits(7 + 2 ** 32, 0));
});
