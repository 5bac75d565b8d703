import { tableFromIPC } from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sandbox } from '../support/cli.js';
import { balance, foresee } from '../support/jobs.js';
import { mixedCsv, numericCsv, tableWith } from '../support/tables.js';

const INPUT = mixedCsv({ a: 260, b: 40 });
const linesOf = (text) => text.trimEnd().split('\n');
const converted = async (csv, to) =>
  (await balance(csv, { method: 'ros', target: {} }, { to })).bytes;

describe('--shuffle', () => {
  const options = { method: 'rus:ratio=0.2+smote', provenance: true, weights: true };

  test('gives the same rows in another order, with the classes mixed to the end', async () => {
    const [header, ...plain] = linesOf((await balance(INPUT, options)).text);
    const [first, ...shuffled] = linesOf(
      (await balance(INPUT.trimEnd(), { ...options, shuffle: true })).text,
    );
    expect([first, shuffled.toSorted()]).toEqual([header, plain.toSorted()]);
    const tail = shuffled.slice(-100).filter((line) => line.includes(',b,')).length;
    expect(Math.abs(tail - 50)).toBeLessThan(15);
  });

  test('gives the same bytes for any blocks and task memory, in any number of rounds and from any format', async () => {
    const expected = (await balance(INPUT, { ...options, shuffle: true }, { to: 'out.jsonl' }))
      .text;
    const cuts = fc.record({
      blockSize: fc.integer({ min: 300, max: 9000 }),
      taskMemory: fc.integer({ min: 1024, max: 30_000 }),
    });
    const same = async (cut, input = INPUT, from = 'in.csv') => {
      const { text } = await balance(
        input,
        { ...options, ...cut, shuffle: true },
        { from, to: 'out.jsonl' },
      );
      expect(text).toBe(expected);
    };
    await fc.assert(fc.asyncProperty(cuts, same), {
      numRuns: 3,
      examples: [[{ taskMemory: 1024 }]],
      endOnFailure: true,
    });
    await same({ taskMemory: 40_000 }, await converted(INPUT, 'in.parquet'), 'in.parquet');
  });

  test('follows the seed, is forecast, and keeps a weight file in step', async () => {
    const orderOf = async (seed) =>
      (await balance(INPUT, { method: 'tomek', shuffle: true, seed })).text;
    expect(await orderOf(1)).not.toBe(await orderOf(2));
    expect((await foresee(INPUT, { shuffle: true })).stages.map(({ name }) => name)).toContain(
      'shuffle',
    );
    const box = sandbox({ 'in.csv': INPUT });
    await box.run('resample', 'in.csv', '-o', 'out.svm', '-m', 'rus', '--weights', '--shuffle');
    expect(linesOf(String(box.read('out.svm.weight')))).toEqual(
      linesOf(String(box.read('out.svm'))).map((line) => (line[0] === '0' ? '6.5' : '1')),
    );
  });
});

describe.each(['csv', 'jsonl', 'arff', 'parquet'])('--new-ids in %s', (format) => {
  const { csv } = tableWith(1, (random, row) => ({
    id: 1 + row,
    ticket: `t${row}x`,
    patient_id: random.below(40),
  }));
  const madeWith = async (newIds) => {
    const from = `in.${format}`;
    const { bytes, summary } = await balance(
      await converted(csv, from),
      { newIds, blockSize: 4000, method: 'smote+tomek' },
      { from, to: 'out.arrow' },
    );
    return { rows: tableFromIPC(bytes).toArray(), summary };
  };

  test('copy says so, fresh makes them distinct, and blank leaves them out; a key that repeats stays', async () => {
    const [copy, fresh, blank] = await Promise.all([undefined, 'fresh', 'blank'].map(madeWith));
    expect(copy.summary.notes).toContainEqual(
      expect.stringContaining(`repeat their parents' "id", "ticket"`),
    );
    for (const name of ['id', 'ticket']) {
      expect(new Set(fresh.rows.map((row) => row[name])).size).toBe(copy.rows.length);
      expect(blank.rows.map((row) => row[name])).toEqual(
        fresh.rows.map((row) => (row.id > 300 ? null : row[name])),
      );
    }
    expect(blank.rows.map((row) => [row.patient_id, row.x1])).toEqual(
      copy.rows.map((row) => [row.patient_id, row.x1]),
    );
  });
});

test('--new-ids is refused where no row is added, and warns where there is no identifier', async () => {
  await expect(balance(INPUT, { method: 'rus', newIds: 'blank' })).rejects.toThrow(/no effect/);
  expect(
    (await balance(numericCsv({ a: 30, b: 9 }, 2), { newIds: 'fresh' })).summary.warnings,
  ).toEqual([expect.stringContaining('no column that identifies')]);
});
