import fc from 'fast-check';
import { expect, test } from 'vitest';
import { extremeTexts, pickPlainTexts, toPlainTexts } from '../../lib/formats/parquet/texts.js';
import { fixedValues } from '../../lib/formats/parquet/values.js';
import { dictionaryOf } from '../../lib/formats/parquet/write/dictionary.js';

const text = (lengths) =>
  fc.array(fc.constantFrom(0, 1, 200), lengths).map((bytes) => Buffer.from(bytes));
const columns = fc.oneof(
  fc.array(text({ maxLength: 40, size: 'max' }), { minLength: 1 }),
  fc.array(text({ maxLength: 2 }), { minLength: 1, maxLength: 60 }),
  fc.array(text({ minLength: 3, maxLength: 3 }), { minLength: 1 }),
);

const plainOf = (texts) =>
  Buffer.concat(texts.flatMap((each) => [Buffer.from(Int32Array.of(each.length).buffer), each]));
const valuesOf = (texts) => pickPlainTexts(plainOf(texts), texts.length);
const textsOf = ({ bytes, starts, ends, count }) =>
  Array.from({ length: count }, (_, at) => Buffer.from(bytes.subarray(starts[at], ends[at])));

test('texts are picked from a plain page, and written back as one', () => {
  fc.assert(
    fc.property(columns, fc.array(fc.nat()), (texts, draws) => {
      const positions = Int32Array.from(draws, (draw) => (draw % (texts.length + 1)) - 1);
      expect(textsOf(pickPlainTexts(plainOf(texts), texts.length, positions))).toEqual(
        Array.from(positions, (at) => texts[at] ?? Buffer.alloc(0)),
      );
      const range = { from: texts.length >> 1, to: texts.length };
      expect(Buffer.from(toPlainTexts(valuesOf(texts), range))).toEqual(
        plainOf(texts.slice(range.from)),
      );
      expect(() => pickPlainTexts(plainOf(texts).subarray(0, -1), texts.length)).toThrow('cut off');
    }),
  );
});

test('the least and the greatest text are those of a sort', () => {
  fc.assert(
    fc.property(columns, (texts) => {
      const sorted = texts.toSorted(Buffer.compare);
      expect(extremeTexts(valuesOf(texts)).map((at) => texts[at])).toEqual([
        sorted[0],
        sorted.at(-1),
      ]);
    }),
  );
});

test('a dictionary lists the values as they first appear', () => {
  fc.assert(
    fc.property(columns, (texts) => {
      const names = texts.map((each) => each.toString('hex'));
      const distinct = [...new Set(names)];
      const { values, indexes } = dictionaryOf(valuesOf(texts));
      expect(textsOf(values).map((each) => each.toString('hex'))).toEqual(distinct);
      expect([...indexes]).toEqual(names.map((name) => distinct.indexOf(name)));
      if (texts.every(({ length }) => length === 3))
        expect(dictionaryOf(fixedValues(Buffer.concat(texts), 3)).indexes).toEqual(indexes);
    }),
  );
});
