import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ExactSum } from '../../lib/math/exact-sum.js';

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
