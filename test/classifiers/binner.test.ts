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

test.each([
  ['even', (at) => at / 7],
  ['crowded at one end', (at) => 1.05 ** at],
  ['very close', (at) => at * Number.MIN_VALUE],
  ['very far apart', (at) => (at - 127) * 1.4e306],
])('values on, between and beyond the edges get their bins, where those are %s', (_, edgeAt) => {
  for (const length of [0, 1, 2, 100, 254]) {
    const feature = { edges: Array.from({ length }, (_, at) => edgeAt(at)), hasMissing: true };
    const values = Array.from({ length: 512 }, (_, at) => edgeAt(at / 2 - 1));
    values.push(-Infinity, Infinity, Number.NaN);
    expect([...new Binner([feature]).apply(Float64Array.from(values))]).toEqual(
      values.map((value) => plainBin(value, feature)),
    );
  }
});
