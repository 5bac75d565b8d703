import { expect, test } from 'vitest';
import { sequence } from '../../../lib/math/sequences.js';
import { withCandidates } from '../../../lib/sampling/score/candidates.js';

const [ROWS, RARE, WANTED] = [10_000, 50, 200];

/** The pilots' sample has common rows of size 1, where the table's have this `size`. Returns each scoring's floors. */
async function floorsTried(size) {
  const tried = [];
  const scored = { label: new Uint16Array(20), probabilities: new Float64Array(40).fill(0.5) };
  const context = {
    classes: [{ count: ROWS }, { count: RARE }],
    seed: [0],
    planner: { once: (_, compute) => compute(), scratch: { getArrays: async () => scored } },
    async score({ minPriorities }) {
      tried.push(minPriorities);
      const reaching = sequence(ROWS).filter((row) => size / ((row + 1) / ROWS) >= minPriorities[0]);
      return { counts: [reaching.length, RARE] };
    },
  };
  const found = await withCandidates(
    context,
    { meanErrors: [0.5, 0.5] },
    [WANTED, RARE],
    {},
    (each) => each.counts[0] > WANTED && each,
  );
  expect(found.counts[0]).toBeGreaterThan(WANTED);
  expect(found.minPriorities).toEqual(tried.at(-1));
  return tried;
}

test('one scoring is enough where the sample is like the table, and a whole class has no floor', async () => {
  expect(await floorsTried(1)).toEqual([[expect.closeTo(32, 0), 0]]);
});

test.each([
  [0.5, [1, 0.5]],
  [0.1, [1, 0.5, 0.05]],
  [1e-6, [1, 0.5, 0.05, 0]],
])('with rows of size %d too few reach the floor, so it retreats by %j', async (size, steps) => {
  const tried = await floorsTried(size);
  expect(tried.map(([floor]) => floor / tried[0][0])).toEqual(
    steps.map((step) => expect.closeTo(step, 9)),
  );
});
