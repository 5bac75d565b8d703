import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Binner } from '../../lib/classifiers/binner.js';
import { fitBins } from '../../lib/classifiers/binning.js';
import { DEFAULT_BOOSTING, learnBoosted } from '../../lib/classifiers/boost/learn.js';
import { BoostedScorer, crossProbabilities } from '../../lib/classifiers/boost/score.js';
import { SPLIT } from '../../lib/kernels/boost-kernel.js';
import { sequence } from '../../lib/math/sequences.js';
import { sum } from '../../lib/math/statistics.js';
import { randomSource } from '../support/tables.js';

function examplesOf(rows, categorical, labels, more = {}) {
  const values = Float64Array.from(rows.flat());
  const bins = fitBins(values, categorical, 256);
  return {
    matrix: new Binner(bins).apply(values),
    bins,
    labels: Uint16Array.from(labels),
    classes: Math.max(...labels) + 1,
    ...more,
  };
}

function fitted(examples, settings = {}) {
  const model = learnBoosted(examples, { ...DEFAULT_BOOSTING, ...settings });
  return new BoostedScorer(model, examples.bins.length).probabilities(examples.matrix);
}

/** Numbers with missing cells, then few and many categories. */
function randomTable(seed, rows, numbers, classes) {
  const random = randomSource(seed);
  const cells = sequence(rows).map(() => [
    ...sequence(numbers).map(() => (random.unit() < 0.1 ? Number.NaN : random.normal())),
    random.below(3),
    random.below(12),
  ]);
  const labels = cells.map((row, at) =>
    at < classes
      ? at
      : random.unit() < 0.3
        ? random.below(classes)
        : (row.at(-1) + Number(!(row[0] < 0))) % classes,
  );
  return examplesOf(cells, [...sequence(numbers).map(() => false), true, true], labels);
}

/** The plain twin of the scoring kernel. */
function plainProbabilities({ base, sizes, splits, values }, bins) {
  const scores = [...base];
  let [split, firstValue] = [0, 0];
  for (const [tree, size] of sizes.entries()) {
    let leaf = 0;
    for (let next = 1; next <= size; next++, split += SPLIT.bytes) {
      const bin = bins[splits[split + SPLIT.feature]];
      if (
        splits[split + SPLIT.leaf] === leaf &&
        (splits[split + SPLIT.rightBins + (bin >> 3)] >> (bin & 7)) & 1
      )
        leaf = next;
    }
    scores[tree % base.length] += values[firstValue + leaf];
    firstValue += size + 1;
  }
  const powers = (base.length === 1 ? [0, scores[0]] : scores).map(Math.exp);
  return powers.map((power) => power / sum(powers));
}

test('the scoring kernel equals a plain walk of the trees', () => {
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 5, max: 1300 }),
      fc.integer({ min: 1, max: 9 }),
      fc.integer({ min: 2, max: 4 }),
      (seed, rows, numbers, classes) => {
        const examples = randomTable(seed, rows, numbers, classes);
        const width = numbers + 2;
        const model = learnBoosted(examples, { ...DEFAULT_BOOSTING, rounds: 6, leastLeafRows: 4 });
        const found = new BoostedScorer(model, width).probabilities(examples.matrix);
        const plain = sequence(rows).flatMap((row) =>
          plainProbabilities(model, examples.matrix.subarray(row * width)),
        );
        expect(Math.max(...plain.map((value, at) => Math.abs(value - found[at])))).toBeLessThan(
          1e-5,
        );
      },
    ),
    { numRuns: 20 },
  );
});

/** The plain twin of the learning kernels, for numbers: every threshold, with missing cells on either side. */
function plainBoosting(
  { matrix, bins, labels, weights },
  { rounds, leaves: most, learningRate, l2 },
) {
  const rows = [...labels.keys()];
  const total = (some, of) => sum(some.map(of));
  const scores = rows.map(() =>
    Math.log(
      total(rows, (row) => weights[row] * labels[row]) /
        total(rows, (row) => weights[row] * (1 - labels[row])),
    ),
  );
  const probabilityOf = (row) => 1 / (1 + Math.exp(-scores[row]));
  for (let round = 0; round < rounds; round++) {
    const gradient = (some) =>
      total(some, (row) => weights[row] * (probabilityOf(row) - labels[row]));
    const hessian = (some) =>
      l2 + total(some, (row) => weights[row] * probabilityOf(row) * (1 - probabilityOf(row)));
    const score = (some) => gradient(some) ** 2 / hessian(some);
    const splitsOf = (leaf) =>
      bins.flatMap(({ edges, hasMissing }, feature) =>
        sequence(edges.length + 2).flatMap((threshold) =>
          [false, hasMissing].map((missingRight) => {
            const goesRight = (row) =>
              matrix[row * bins.length + feature] > threshold ||
              (missingRight && matrix[row * bins.length + feature] === 0);
            const sides = [leaf.filter((row) => !goesRight(row)), leaf.filter(goesRight)];
            return { leaf, sides, gain: score(sides[0]) + score(sides[1]) - score(leaf) };
          }),
        ),
      );
    let leaves = [rows];
    while (leaves.length < most) {
      const { leaf, sides } = leaves.flatMap(splitsOf).reduce((a, b) => (b.gain > a.gain ? b : a));
      leaves = [...leaves.filter((other) => other !== leaf), ...sides];
    }
    const steps = leaves.map((leaf) => (-learningRate * gradient(leaf)) / hessian(leaf));
    for (const [at, leaf] of leaves.entries()) for (const row of leaf) scores[row] += steps[at];
  }
  return rows.map(probabilityOf);
}

test('learning equals a plain search of every split, with weights and missing cells', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 10 }), (seed, width) => {
      const random = randomSource(seed);
      const rows = sequence(531).map(() =>
        sequence(width).map(() => random.pick([Number.NaN, 1, 2, 3, 4, 5, 6])),
      );
      const labels = rows.map((row) =>
        Number(random.unit() < (row[0] > 4 || Number.isNaN(row.at(-1)) ? 0.6 : 0.2)),
      );
      const weights = Float32Array.from(rows, () => 0.5 + 3 * random.unit());
      const examples = examplesOf(
        rows,
        rows[0].map(() => false),
        labels,
        { weights },
      );
      const settings = { rounds: 2, leaves: 4, learningRate: 0.3, l2: 1, leastLeafRows: 0 };
      const found = fitted(examples, settings);
      const errors = plainBoosting(examples, settings).map((value, row) =>
        Math.abs(value - found[2 * row + 1]),
      );
      expect(Math.max(...errors)).toBeLessThan(1e-4);
    }),
    { numRuns: 6 },
  );
});

test('one split parts many categories into the two sets that matter', () => {
  const rows = sequence(6000).map((row) => [row % 20]);
  const isRisky = ([category]) => [1, 4, 5, 11, 18].includes(category);
  const found = fitted(examplesOf(rows, [true], rows.map(isRisky).map(Number)), {
    rounds: 1,
    leaves: 2,
  });
  expect(rows.map((_, row) => found[2 * row + 1] > 0.25)).toEqual(rows.map(isRisky));
});

test('several classes get their true probabilities, and weights count as copies', () => {
  const rows = sequence(900).map((row) => [row % 2]);
  const labels = rows.map((_, row) => row % 3);
  const weights = Float32Array.from(rows, ([x], row) => (x === 1 && labels[row] === 2 ? 8 : 1));
  const found = fitted(examplesOf(rows, [false], labels, { weights }));
  expect([...found.subarray(0, 6)]).toEqual(
    [1 / 3, 1 / 3, 1 / 3, 0.1, 0.1, 0.8].map((share) => expect.closeTo(share, 2)),
  );
});

test("a fold's rows, picked from columns, score as they do in a matrix", () => {
  const [rows, width] = [40_000, 3];
  const random = randomSource(5);
  const matrix = new Uint8Array(rows * width).map(() => 256 * random.unit());
  const numbers = { edges: Array.from({ length: 255 }, (_, at) => at), hasMissing: false };
  const bins = [numbers, { codes: numbers.edges }, numbers];
  const labels = new Uint16Array(rows).map((_, row) =>
    Number(matrix[width * row] > 99 && matrix[width * row + 1] % 3 === 0),
  );
  const scorers = [2, 3, 4].map((rounds) => {
    const model = learnBoosted(
      { matrix, bins, labels, classes: 2 },
      { ...DEFAULT_BOOSTING, rounds },
    );
    return new BoostedScorer(model, width);
  });
  const columns = bins.map((_, axis) => matrix.filter((_, cell) => cell % width === axis));
  // The last fold is so sparse that a batch of it ends early.
  const folds = new Uint8Array(rows).map(() => (random.unit() < 0.01 ? 2 : 2 * random.unit()));
  const whole = scorers.map((scorer) => scorer.probabilities(matrix));
  expect(crossProbabilities(scorers, columns, folds)).toEqual(
    whole[0].map((_, cell) => whole[folds[cell >> 1]][cell]),
  );
});
