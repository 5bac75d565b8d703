import { expect, test } from 'vitest';
import { sequence } from '../../../lib/math/sequences.js';
import { plainDistance, plainNearest } from '../../support/brute-force.js';
import { balance, countsAfter } from '../../support/jobs.js';
import { mixedCsv, randomSource } from '../../support/tables.js';

const ROWS = 30_000;
const numbers = (width, cell) => sequence(width).map((axis) => Number(cell(axis).toFixed(3)));

const KINDS = {
  'clusters of very different densities': (random) => {
    const cluster = random.below(12);
    return numbers(
      10,
      (axis) => 9 * Math.sin(cluster * (axis + 1)) + (random.normal() * (1 + cluster) ** 2) / 50,
    );
  },
  duplicates: (random, earlier) =>
    earlier.length > 0 && random.unit() < 0.7
      ? earlier[random.below(Math.min(earlier.length, 5000))]
      : numbers(10, random.normal),
  'mixed columns with missing cells': (random) =>
    [random.below(6), random.below(3), ...numbers(8, (axis) => random.normal() / (2 + axis))].map(
      (cell, axis) => (axis < 3 && random.unit() < 0.06 ? Number.NaN : cell),
    ),
};

function tableOf(kind) {
  const random = randomSource(1);
  const rows = [];
  while (rows.length < ROWS) rows.push(KINDS[kind](random, rows));
  const text =
    `${sequence(10).map((axis) => `x${axis}`)},class\n${rows.map((row) => `${row},b\n`).join('')}${rows[0]},a\n`.replaceAll(
      'NaN',
      '',
    );
  const categorical = sequence(10).map((axis) => kind.startsWith('mixed') && axis < 2);
  const options = {
    method: 'approx-smote',
    scale: 'none',
    target: { b: ROWS + 400 },
    provenance: true,
    categorical: ['x0', 'x1'].filter((_, axis) => categorical[axis]),
  };
  return { rows, text, categorical, options };
}

test.each(Object.keys(KINDS))('recall holds on %s, as brute force confirms', async (kind) => {
  const { rows, text, categorical, options } = tableOf(kind);
  const { text: output, summary } = await balance(text, options);
  expect(summary.recall).toEqual([
    { class: 'b', exact: false, recall: expect.toSatisfy((recall) => recall >= 0.95) },
  ]);
  const pairs = output
    .trimEnd()
    .split('\n')
    .slice(-400)
    .map((line) => line.split(',').slice(-3, -1).map(Number));
  const hits = pairs.filter(([parent, neighbor]) => {
    const { distance } = plainNearest(rows[parent], rows, categorical, 5, parent)[4];
    return (
      parent !== neighbor && plainDistance(rows[parent], rows[neighbor], categorical) <= distance
    );
  });
  // Three standard errors of 400 draws.
  expect(Math.abs(hits.length / 400 - summary.recall[0].recall)).toBeLessThan(0.035);
});

test('a lower recall is really lower, and the bytes depend on neither blocks nor memory', async () => {
  const { text, options } = tableOf('clusters of very different densities');
  const loose = await balance(text, { ...options, recall: 0.6 });
  expect(loose.summary.recall[0].recall).toSatisfy((recall) => recall >= 0.6 && recall < 0.9);
  expect(
    (
      await balance(text, { ...options, recall: 0.6, blockSize: 200_000, taskMemory: 2e6 })
    ).bytes.equals(loose.bytes),
  ).toBe(true);
});

test('a small class is searched exactly, and --over-percent adds to the minority alone', async () => {
  const input = mixedCsv({ a: 100, b: 50, c: 20 });
  const { text, summary } = await balance(input, { method: 'approx-smote', overPercent: 250 });
  expect([countsAfter(summary), summary.recall]).toEqual([
    { a: 100, b: 50, c: 70 },
    [{ class: 'c', exact: true, recall: 1 }],
  ]);
  expect(text).toBe((await balance(input, { target: { c: 70 } })).text);
  await expect(
    balance(input, { method: 'approx-smote', overPercent: 50, ratio: 1 }),
  ).rejects.toThrow('only one');
});
