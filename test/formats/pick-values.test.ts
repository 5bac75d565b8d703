import { expect, test } from 'vitest';
import { pickValues } from '../../lib/formats/parquet/pick-values.js';
import { pickPlainTexts } from '../../lib/formats/parquet/texts.js';
import { fixedValues } from '../../lib/formats/parquet/values.js';

test.each([1, 4, 8, 12, 16, 17, 40])(
  'values of %i bytes are picked, and nulls are zeros',
  (width) => {
    const bytes = Buffer.alloc(5 * width).map((_, at) => at + 1);
    const valueAt = (at) =>
      at < 0 ? Buffer.alloc(width) : bytes.subarray(at * width).subarray(0, width);
    const [values, positions] = [fixedValues(bytes, width), [4, -1, 0, 0, 3]];
    expect(pickValues(values, Int32Array.from(positions)).bytes).toEqual(
      Buffer.concat(positions.map(valueAt)),
    );
    expect(() => pickValues(values, Int32Array.of(5))).toThrow('outside its values');
  },
);

test.each([
  ['one size', ['ab', 'cd', 'ef']],
  ['sizes whose mean is the first one', ['ab', 'c', 'def']],
])('texts of %s are picked from a plain page', (_, texts) => {
  const page = Buffer.concat(
    texts.flatMap((text) => [Buffer.of(text.length, 0, 0, 0), Buffer.from(text)]),
  );
  const picked = pickPlainTexts(page, 3, Int32Array.of(-1, 1, 2));
  expect(Buffer.from(picked.bytes).toString()).toBe(texts[1] + texts[2]);
});
