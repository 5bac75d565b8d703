import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeRuns, encodeRuns, pickFromRuns } from '../../lib/formats/parquet/rle.js';

const runs = fc.array(fc.tuple(fc.nat(), fc.constantFrom(1, 1, 1, 7, 40)), { minLength: 1 });

test('picking from runs gives what decoding them all gives', () => {
  fc.assert(
    fc.property(runs, fc.integer({ min: 1, max: 24 }), fc.nat(9), (own, bits, step) => {
      const values = Int32Array.from(
        own.flatMap(([value, count]) => Array(count).fill(value % 2 ** bits)),
      );
      const bytes = encodeRuns(values, bits);
      expect(decodeRuns(bytes, bits, new Int32Array(values.length))).toEqual(values);
      const positions = Int32Array.from(values.keys())
        .filter((at) => at % (step + 1) === 0)
        .map((position, at) => (at % 5 === 3 ? -1 : position));
      expect(pickFromRuns(bytes, bits, positions)).toEqual(positions.map((at) => values[at] ?? 0));
    }),
  );
});

test('a position beyond the runs is refused', () => {
  const bytes = encodeRuns(Int32Array.of(1, 2, 3, 4, 5, 6, 7, 8), 4);
  expect(() => pickFromRuns(bytes, 4, Int32Array.of(8))).toThrow('cut off');
  expect(() => pickFromRuns(bytes.subarray(0, 3), 4, Int32Array.of(7))).toThrow('cut off');
});
