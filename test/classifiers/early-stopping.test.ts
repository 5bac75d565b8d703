import { expect, test } from 'vitest';
import { boostUntilNoGain } from '../../lib/classifiers/boost/early-stopping.js';
import { learnBoosted } from '../../lib/classifiers/boost/learn.js';
import { binSample, pilotSettings } from '../../lib/classifiers/boost/pilot.js';
import { BoostedScorer } from '../../lib/classifiers/boost/score.js';
import { sum } from '../../lib/math/statistics.js';
import { randomSource } from '../support/tables.js';

const SETTINGS = { rounds: 60, leaves: 31, learningRate: 0.2, l2: 1, leastLeafRows: 5 };

test.each([2, 3])(
  'with %d classes it gives the probabilities of the round with the lowest held-out loss',
  (classes) => {
    const random = randomSource(classes);
    const label = Uint16Array.from({ length: 1500 }, () => Math.floor(classes * random.unit()));
    const values = Float64Array.from(
      [...label].flatMap((own) => [own + random.normal(), Math.floor(own + 9 * random.unit())]),
    );
    const all = binSample({ values, label }, [false, true], classes);
    const examples = { ...all, matrix: all.matrix.slice(0, 2000), labels: label.slice(0, 1000) };
    const held = {
      matrix: all.matrix.slice(2000),
      labels: label.slice(1000),
      weights: new Float64Array(500).fill(1),
    };
    const after = [5, 10, 15, 20, 25, 30, 60].map((rounds) =>
      new BoostedScorer(learnBoosted(examples, { ...SETTINGS, rounds }), 2).probabilities(
        held.matrix,
      ),
    );
    const losses = after.map(
      (found) => -sum(Array.from(held.labels, (own, row) => Math.log(found[row * classes + own]))),
    );
    const best = losses.indexOf(Math.min(...losses));
    expect(best).toBeLessThan(4);
    expect(boostUntilNoGain(examples, SETTINGS, held)).toEqual(after[best]);
  },
);

test("a pilot's trees are bounded however many classes there are", () => {
  expect([2, 25, 300, 1000].map((classes) => pilotSettings(classes).rounds)).toEqual([
    60, 60, 5, 3,
  ]);
});
