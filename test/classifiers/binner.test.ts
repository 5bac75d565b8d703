import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Binner } from '../../lib/classifiers/binner.js';
import { fitBins } from '../../lib/classifiers/binning.js';

function plainBin(value, { codes, edges, hasMissing }) {
  if (codes) return codes.indexOf(value) + 1;
  return Number.isNaN(value) ? 0 : edges.filter((edge) => edge < value).length + Number(hasMissing);
}

test('the kernel bins as a plain count of the edges does', () => {
  const cell = fc.oneof(fc.nat(9), fc.double({ noDefaultInfinity: true }), fc.constant(Number.NaN));
  const rows = fc.array(fc.tuple(cell, cell, fc.nat(5)), {
    minLength: 2,
    maxLength: 3500,
    size: 'max',
  });
  fc.assert(
    fc.property(rows, fc.constantFrom(2, 32, 256), (cells, bins) => {
      const values = Float64Array.from(cells.flat());
      const features = fitBins(
        values.subarray(0, 3 * (cells.length >> 1)),
        [false, false, true],
        bins,
      );
      expect([...new Binner(features).apply(values)]).toEqual(
        [...values].map((value, at) => plainBin(value, features[at % 3])),
      );
    }),
    { numRuns: 15 },
  );
});
