import fc from 'fast-check';
import { expect, it } from 'vitest';
import { argsort } from '../../lib/math/argsort.js';

it('orders any doubles as a stable sort does, and leaves out NaN', () => {
  const value = fc.oneof(
    fc.double(),
    fc.constantFrom(0, -0, 1e-60, -1e-60, Number.NaN, Infinity, -Infinity),
    // Equal as 32-bit floats.
    fc.integer({ min: -40, max: 40 }).map((second) => 1.7e9 + second),
  );
  fc.assert(
    fc.property(fc.array(value, { maxLength: 600, size: 'max' }), (values) => {
      const expected = [...values.keys()]
        .filter((at) => !Number.isNaN(values[at]))
        .sort((a, b) => Number(values[a] > values[b]) - Number(values[a] < values[b]));
      expect([...argsort(Float64Array.from(values))]).toEqual(expected);
    }),
  );
});
