import fc from 'fast-check';
import { expect, test } from 'vitest';
import { summarizeAt, withColumn } from '../../lib/kernels/number-kernel.js';
import { compressSnappy, decompressSnappy } from '../../lib/kernels/snappy-kernel.js';

test('a summary is what a plain loop gives', () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.double(), fc.integer()), { minLength: 1 }), (values) => {
      const finite = values.filter(Number.isFinite);
      expect(
        withColumn(values, (kernel, address) => summarizeAt(kernel, address, values.length)),
      ).toEqual({
        min: Math.min(Number.MAX_VALUE, ...finite) + 0,
        max: Math.max(-Number.MAX_VALUE, ...finite) + 0,
        missing: values.filter(Number.isNaN).length,
        infinities: values.filter((value) => Math.abs(value) === Infinity).length,
        fractions: finite.filter((value) => !Number.isInteger(value)).length,
      });
    }),
  );
});

test('Snappy gives back what it was given, and refuses what is cut off', () => {
  const pieces = fc.array(
    fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 90 }), fc.integer({ min: 1, max: 900 })),
    { minLength: 1 },
  );
  fc.assert(
    fc.property(pieces, (runs) => {
      const bytes = Buffer.concat(
        runs.map(([piece, times]) => Buffer.alloc(piece.length * times, piece)),
      );
      const packed = compressSnappy(bytes);
      expect(bytes.equals(decompressSnappy(packed, bytes.length))).toBe(true);
      expect(() => decompressSnappy(packed.subarray(0, -1), bytes.length)).toThrow();
    }),
  );
});
