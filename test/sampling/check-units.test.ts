import { expect, test } from 'vitest';
import { shrink } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { balance } from '../support/jobs.js';
import { csvOf, logisticRows } from '../support/tables.js';

const ROWS = logisticRows(12_000, { rare: [-4.5, 1, 0] }).map((row, id) => ({
  id,
  country: `c${id % 4}`,
  ...row,
}));

test.each(['guided', 'rus'])('%s warns of a key with few values', async (method) => {
  const warningsWith = async (key) =>
    (await balance(csvOf(ROWS), { method, key: [key], ratio: 0.1 })).summary.warnings;
  expect(await warningsWith('country')).toContainEqual(
    expect.stringMatching(/--key has only 4 values/),
  );
  expect(await warningsWith('id')).toEqual([]);
});

test('weights that miss their total are named, and a key is taken for no leak', async () => {
  // Nearly all common rows share one value, and the others stand for too few.
  const rows = ROWS.map((row) => ({ ...row, country: row.id % 5 ? 'main' : `c${row.id}` }));
  const { summary } = await balance(csvOf(rows), {
    method: 'guided',
    key: ['country'],
    ratio: 0.25,
  });
  expect(summary.warnings).toContainEqual(
    expect.stringMatching(/weights of class "common" add up to [\d,]+ in place of 11,802/),
  );
  const few = await balance(csvOf(ROWS), { method: 'guided', key: ['country'], ratio: 0.1 });
  expect(few.summary.pilot.leaks).toEqual([]);
});

test('too many strata are refused before a pilot is trained', async () => {
  const [box, stages] = [sandbox({ 'in.csv': csvOf(ROWS) }), new Set()];
  const options = { strata: ['id'], onProgress: ({ stage }) => stages.add(stage) };
  await expect(shrink(box.path('in.csv'), box.path('out.csv'), options)).rejects.toThrow(
    /more than 10,000 strata/,
  );
  expect([stages.has('draw'), stages.has('pilot')]).toEqual([true, false]);
});
