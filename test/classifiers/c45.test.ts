import { expect, test } from 'vitest';
import { learnC45, pessimisticErrors } from '../../lib/classifiers/c45/learn.js';
import { addProbabilities } from '../../lib/classifiers/c45/tree.js';
import { sequence } from '../../lib/math/sequences.js';
import { randomSource } from '../support/tables.js';

function learn(rows, categorical) {
  const values = Float64Array.from(rows.flatMap((row) => row.slice(0, -1)));
  return learnC45({
    values,
    labels: Uint16Array.from(rows, (row) => row.at(-1)),
    categorical,
    classes: 2,
  });
}

const nodesOf = (node) =>
  1 + (node.children ?? []).reduce((total, child) => total + nodesOf(child), 0);

test("the pessimistic estimates are those in Quinlan's book", () => {
  expect(
    [pessimisticErrors(6, 0) / 6, pessimisticErrors(9, 0) / 9, pessimisticErrors(1, 0)].map(
      (rate) => rate.toFixed(3),
    ),
  ).toEqual(['0.206', '0.143', '0.750']);
  expect(pessimisticErrors(16, 1) / 16).toBeCloseTo(0.157, 2);
});

test('a category splits many ways, and a number at a threshold', () => {
  const rows = sequence(120).map((at) => [
    at % 3,
    at,
    Number(at % 3 === 0 || (at % 3 === 1 && at > 60)),
  ]);
  expect(learn(rows, [true, false])).toMatchObject({
    feature: 0,
    categories: [0, 1, 2],
    children: [{ counts: [0, 40] }, { feature: 1, threshold: 59.5 }, { counts: [40, 0] }],
  });
});

test('the gain ratio prefers a plain feature to one with many values and more gain', () => {
  const random = randomSource(1);
  const rows = sequence(200).map((at) => [
    at >> 1,
    Number(at % 20 < 2 ? at >= 100 : at < 100),
    random.below(2),
    Number(at < 100),
  ]);
  expect(learn(rows, [true, true, true]).feature).toBe(1);
});

test('a missing value goes down every branch by weight, in learning and in use', () => {
  const rows = [
    ...sequence(30).map(() => [0, 0]),
    ...sequence(10).map(() => [1, 1]),
    ...sequence(4).map(() => [Number.NaN, 0]),
  ];
  const tree = learn(rows, [false]);
  expect(tree.children.map(({ counts }) => counts)).toEqual([
    [33, 0],
    [1, 10],
  ]);
  const probabilities = new Float64Array(2);
  addProbabilities(tree, Float64Array.of(Number.NaN), 0, probabilities);
  expect(probabilities[1]).toBeCloseTo(10 / 44, 12);
});

test('pruning leaves the signal and drops the noise', () => {
  const random = randomSource(2);
  const rows = sequence(1000).map(() => {
    const signal = random.unit();
    return [random.below(4), signal, random.below(3), Number(signal > 0.5 !== random.unit() < 0.1)];
  });
  const tree = learn(rows, [true, false, true]);
  expect([tree.feature, nodesOf(tree)]).toEqual([1, 3]);
  expect(tree.threshold).toBeCloseTo(0.5, 1);
});
