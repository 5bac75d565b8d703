// No limit on categories refuses a job that only shrinks.
import { Dictionary, Int32, Utf8, vectorFromArray } from 'apache-arrow';
import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { concatData } from '../../lib/formats/columnar/compute/concat.js';
import { LIMITS } from '../../lib/limits.js';
import { balance, shrunk } from '../support/jobs.js';
import { randomSource } from '../support/tables.js';

const ROWS = 400_000;
const { categories } = LIMITS;
afterEach(() => {
  LIMITS.categories = categories;
});

/** `user` has about 250,000 values, and repeats enough to be no identifier. */
function log() {
  const random = randomSource(3);
  const lines = Array.from({ length: ROWS }, () => {
    const x = random.below(100);
    return `${x},u${random.below(ROWS).toString(36)},${Number(random.unit() < (x > 90 ? 0.01 : 0.0005))}\n`;
  });
  return `x,user,label\n${lines.join('')}`;
}
const CSV = log();
const JOBS = {
  rus: (content, names) => balance(content, { method: 'rus' }, names),
  guided: (content, names) => balance(content, { method: 'guided' }, names),
  shrink: (content, names) => shrunk(content, {}, names),
};

test.each(Object.keys(JOBS))('%s takes more categories than the limit', async (job) => {
  // A table past the real limit is too large for a test.
  LIMITS.categories = 1000;
  await expect(balance(CSV, { method: 'smote' })).rejects.toThrow(/more than 1,000 categories/);
  const everyRow = { method: 'rus', maxRows: 1e9 };
  const parquet = (await balance(CSV, everyRow, { to: 'out.parquet' })).bytes;
  for (const [content, from, to] of [
    [CSV, 'in.csv', 'out.csv'],
    [CSV, 'in.csv', 'out.parquet'],
    [parquet, 'in.parquet', 'out.parquet'],
  ]) {
    const { summary } = await JOBS[job](content, { from, to });
    const user = summary.columns.find(({ name }) => name === 'user');
    expect(user.type).toBe('categorical');
    expect(user.distinct).toBeGreaterThan(200_000);
    expect(summary.classes.map(({ after }) => after > 0 && after < ROWS / 2)).toEqual([true, true]);
  }
});

test('joined dictionaries keep every cell, and list each value once, as it first appears', () => {
  const text = fc.oneof(
    fc.string({ unit: fc.constantFrom('a', 'é'), maxLength: 3 }),
    fc.string({ minLength: 50, maxLength: 60 }),
  );
  const cells = fc.array(fc.option(text), { minLength: 1, maxLength: 40 });
  fc.assert(
    fc.property(fc.array(cells, { minLength: 2, maxLength: 4 }), (parts) => {
      const type = new Dictionary(new Utf8(), new Int32());
      const all = [...parts, parts[0]];
      const joined = concatData(
        type,
        all.map((part) => vectorFromArray(part, type).data[0]),
      );
      const entries = [...joined.dictionary];
      expect(entries).toEqual([...new Set(all.flat().filter((cell) => cell !== null))]);
      expect(
        all.flat().map((_, row) => (joined.getValid(row) ? entries[joined.values[row]] : null)),
      ).toEqual(all.flat());
    }),
  );
});

test('slices of text are joined without their neighbours', () => {
  const texts = vectorFromArray(['a', 'bc', null, 'def', '', 'g'], new Utf8());
  const joined = concatData(texts.type, [texts.slice(1, 4).data[0], texts.slice(4).data[0]]);
  expect([String(Buffer.from(joined.values)), [...joined.valueOffsets], joined.nullCount]).toEqual([
    'bcdefg',
    [0, 2, 2, 5, 5, 6],
    1,
  ]);
});
