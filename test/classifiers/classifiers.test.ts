import { expect, test } from 'vitest';
import { Binner } from '../../lib/classifiers/binner.js';
import { fitBins } from '../../lib/classifiers/binning.js';
import { CLASSIFIER_NAMES, CLASSIFIERS } from '../../lib/classifiers/classifiers.js';
import { tuneWeights } from '../../lib/classifiers/threshold.js';
import { sequence } from '../../lib/math/sequences.js';
import { Ranking } from '../../lib/metrics/ranking.js';
import { ScoreAccumulator } from '../../lib/metrics/score-accumulator.js';
import { mean } from '../support/real-data.js';
import { randomSource } from '../support/tables.js';

/** Rows whose true log-odds are 2·x0 − x1 + 1.5·[colour 7] − 2. */
function examples(rows, seed) {
  const random = randomSource(seed);
  const values = sequence(rows).map(() => [
    random.normal(),
    100 + 10 * random.normal(),
    random.pick([7, 8, 9]),
  ]);
  const truth = values.map(
    ([a, b, colour]) => 1 / (1 + Math.exp(-(2 * a - (b - 100) / 10 + 1.5 * (colour === 7) - 2))),
  );
  return {
    values: Float64Array.from(values.flat()),
    labels: Uint16Array.from(truth, (probability) => Number(random.unit() < probability)),
    truth,
  };
}

function trained(name, { values, labels }, weights, classes = 2) {
  const classifier = CLASSIFIERS[name];
  const categorical = [false, false, true];
  const bins = classifier.bins && fitBins(values, categorical, classifier.bins(3));
  const encode = (rows) => (bins ? new Binner(bins).apply(rows) : rows);
  const training = { matrix: encode(values), bins, labels, weights, categorical, classes };
  const predict = classifier.learn(training, [0]);
  return { training, predict, of: (rows) => predict(encode(rows)) };
}

const secondOf = (probabilities) => [...probabilities].filter((_, at) => at % 2 === 1);

test('logistic regression finds the true probabilities', () => {
  const held = examples(500, 2);
  const found = secondOf(trained('logistic', examples(20_000, 1)).of(held.values));
  expect(Math.max(...found.map((own, row) => Math.abs(own - held.truth[row])))).toBeLessThan(0.03);
});

test('logistic regression learns several classes, and from which cells are missing', () => {
  const labels = Uint16Array.from(sequence(600), (row) => row % 3);
  const values = Float64Array.from(
    [...labels].flatMap((label) => [
      label === 2 ? Number.NaN : 5,
      label === 1 ? 1e200 : 0,
      label === 1 ? 8 : 7,
    ]),
  );
  const found = trained('logistic', { values, labels }, undefined, 3).of(values.subarray(0, 9));
  expect([...found].map(Math.round)).toEqual([1, 0, 0, 0, 1, 0, 0, 0, 1]);
});

test.each(CLASSIFIER_NAMES)('%s follows weights', (name) => {
  const own = examples(3000, 1);
  const held = examples(2000, 2);
  const rateWith = (weight) =>
    mean(
      secondOf(
        trained(
          name,
          own,
          Float32Array.from(own.labels, (label) => (label ? weight : 1)),
        ).of(held.values),
      ),
    );
  expect(Math.abs(rateWith(1) - mean(held.truth))).toBeLessThan(0.03);
  expect(rateWith(8) - rateWith(1)).toBeGreaterThan(0.05);
});

test("boost's threshold is tuned on rows that it has not fitted", () => {
  const { training, predict, of } = trained('boost', examples(1500, 1));
  const held = examples(6000, 2);
  const rules = [true, false].map((tunesOnHeldOutRows) =>
    tuneWeights({ ...CLASSIFIERS.boost, tunesOnHeldOutRows }, training, predict, [0]),
  );
  const accumulator = new ScoreAccumulator(rules);
  accumulator.add(held.labels, of(held.values));
  const [heldOut, fitted] = accumulator.scores;
  expect(heldOut.gmean - fitted.gmean).toBeGreaterThan(0.02);
});

test('probabilities near 0 and 1 keep their order', () => {
  const ranking = new Ranking();
  const probabilities = [1, 1 - 1e-9, 1 - 1e-8, 0.5, 2e-4, 1e-8, 1e-9, 0];
  for (const probability of probabilities.toReversed()) ranking.add(probability, true);
  expect(ranking.buckets.map(({ probability }) => probability)).toEqual(
    probabilities.map((own) => expect.closeTo(own, 9)),
  );
});
