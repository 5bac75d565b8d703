import { expect, test } from 'vitest';
import { sequence } from '../../lib/math/sequences.js';
import { withCandidates } from '../../lib/sampling/score/candidates.js';

const [ROWS, RARE, WANTED] = [10_000, 50, 200];

/** The pilots' sample has common rows of importance 1, where the table's have this `importance`. Returns each scoring's least priorities. */
async function minPrioritiesTried(importance) {
  const tried = [];
  const scored = { label: new Uint16Array(20), probabilities: new Float64Array(40).fill(0.5) };
  const planner = {
    once: (_, compute) => compute(),
    scratch: { getArrays: async () => scored },
    async map(_task, { minPriorities }) {
      tried.push(minPriorities);
      const reaching = sequence(ROWS).filter(
        (row) => importance / ((row + 1) / ROWS) >= minPriorities[0],
      );
      return [{ length: reaching.length + RARE, counts: [reaching.length, RARE] }];
    },
  };
  const table = {
    source: { columns: [] },
    classes: ['a', 'b'],
    blocks: [{ counts: [ROWS, RARE] }],
  };
  const found = await withCandidates(
    { planner, table },
    { guide: { meanErrors: [0.5, 0.5] } },
    {},
    [WANTED, RARE],
    (each) => each.counts[0] > WANTED && each,
  );
  expect(found.counts[0]).toBeGreaterThan(WANTED);
  expect(found.minPriorities).toEqual(tried.at(-1));
  return tried;
}

test('one scoring is enough where the sample is like the table, and a whole class has no least priority', async () => {
  expect(await minPrioritiesTried(1)).toEqual([[expect.closeTo(32, 0), 0]]);
});

test.each([
  [0.5, [1, 0.5]],
  [0.1, [1, 0.5, 0.05]],
  [1e-6, [1, 0.5, 0.05, 0]],
])(
  'with rows of importance %d too few reach the least priority, so it retreats by %j',
  async (importance, steps) => {
    const tried = await minPrioritiesTried(importance);
    expect(tried.map(([least]) => least / tried[0][0])).toEqual(
      steps.map((step) => expect.closeTo(step, 9)),
    );
  },
);
