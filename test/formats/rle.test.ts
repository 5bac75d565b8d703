import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Validity } from '../../lib/formats/parquet/read/validity.js';
import { decodeRuns, encodeRuns, mapRuns, pickFromRuns } from '../../lib/formats/parquet/rle.js';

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
      expect(pickFromRuns(bytes, bits, positions, 2 ** bits)).toEqual(
        positions.map((at) => values[at] ?? -1),
      );
    }),
  );
});

test('a position beyond the runs is refused, and so is an index beyond the dictionary', () => {
  const bytes = encodeRuns(Int32Array.of(1, 2, 3, 4, 5, 6, 7, 8), 4);
  expect(() => pickFromRuns(bytes, 4, Int32Array.of(8), 16)).toThrow('cut off');
  expect(() => pickFromRuns(bytes.subarray(0, 3), 4, Int32Array.of(7), 16)).toThrow('cut off');
  expect(() => pickFromRuns(bytes, 4, Int32Array.of(7), 8)).toThrow('outside its dictionary');
});

test.each([
  ['packed', [1, 2, 3, 7, 5, 6, 4, 0]],
  ['repeated', Array(40).fill(7)],
])('decoding a whole page refuses a %s index beyond the dictionary', (_, indexes) => {
  const bytes = encodeRuns(Int32Array.from(indexes), 3);
  const decoded = (entries) => decodeRuns(bytes, 3, new Int32Array(indexes.length), entries);
  expect([...decoded(8)]).toEqual(indexes);
  expect(() => decoded(7)).toThrow('outside its dictionary');
});

const valuesOf = (pairs, bits) =>
  Int32Array.from(pairs.flatMap(([value, count]) => Array(count).fill(value % 2 ** bits)));

test('mapping runs gives the entry of each index, and refuses one that has none', () => {
  fc.assert(
    fc.property(runs, fc.integer({ min: 1, max: 16 }), (pairs, bits) => {
      const values = valuesOf(pairs, bits);
      const entries = new Uint8Array(Math.max(...values) + 1).map((_, at) => 7 * at + 1);
      const [bytes, out] = [encodeRuns(values, bits), new Uint8Array(values.length)];
      mapRuns(bytes, bits, entries, out);
      expect(out).toEqual(Uint8Array.from(values, (index) => entries[index]));
      expect(() => mapRuns(bytes, bits, entries.subarray(1), out)).toThrow(
        'outside its dictionary',
      );
    }),
  );
});

test('levels of one bit are counted, ranked and spread as their decoded form is', () => {
  fc.assert(
    fc.property(runs, fc.integer({ min: 1, max: 20 }), (pairs, step) => {
      const levels = valuesOf(pairs, 1);
      const onesBefore = (place) => levels.subarray(0, place).filter(Boolean).length;
      const bytes = encodeRuns(levels, 1);
      const places = Int32Array.from(levels.keys()).filter((at) => at % step === step - 1);
      const validity = new Validity(bytes, levels.length);
      const cells = new Uint8Array(levels.length).map((_, at) => 3 * at + 1);
      const spread = Uint8Array.from(levels, (level, at) => level && cells[onesBefore(at)]);
      validity.spread(cells);
      expect(cells).toEqual(spread);
      expect(validity.present).toBe(onesBefore(levels.length));
      expect(validity.positionsOf(places)).toEqual(
        places.map((at) => (levels[at] ? onesBefore(at) : -1)),
      );
    }),
  );
});

test('the example of the format, 0 to 7 in three bits, is packed as it says', () => {
  const bytes = encodeRuns(Int32Array.of(0, 1, 2, 3, 4, 5, 6, 7), 3);
  expect([...bytes]).toEqual([3, 0b10001000, 0b11000110, 0b11111010]);
});

test('indexes of no bits are all 0', () => {
  expect(pickFromRuns(new Uint8Array(0), 0, Int32Array.of(-1, 70_000), 1)).toEqual(
    Int32Array.of(-1, 0),
  );
});
