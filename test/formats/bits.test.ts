import { Bool, vectorFromArray } from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bitAt, isValid } from '../../lib/formats/columnar/compute/bits.js';
import { concatData } from '../../lib/formats/columnar/compute/concat.js';

test('slices of booleans with nulls join bit for bit', () => {
  const part = fc.tuple(
    fc.array(fc.option(fc.boolean()), { maxLength: 30, size: 'max' }),
    fc.nat(9),
  );
  fc.assert(
    fc.property(fc.array(part, { minLength: 2 }), (parts) => {
      const slices = parts.map(([cells, skipped]) =>
        vectorFromArray(cells, new Bool()).slice(skipped),
      );
      const joined = concatData(
        new Bool(),
        slices.flatMap(({ data }) => data),
      );
      const cells = Array.from({ length: joined.length }, (_, row) =>
        isValid(joined, row) ? bitAt(joined.values, row) : null,
      );
      expect(cells).toEqual(parts.flatMap(([all, skipped]) => all.slice(skipped)));
    }),
  );
});
