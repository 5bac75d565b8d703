// Only the rows above a least priority are listed, as candidates. That priority is estimated from the pilots'
// sample, and lowered if too few rows reach it, so it never decides which rows stay.

import { counting } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import { classSizes } from '../../stages/blocks/table.js';
import type { HeldOutRows, PilotSample } from '../fit/judge.js';
import type { Population } from '../population.js';
import { importanceFunction } from '../priority.js';
import { type CandidateList, type Scoring, scoreRows } from './score-rows.js';

const MARGIN = { share: 0.2, deviations: 5 };
/** What the least priorities are multiplied by after each miss. */
const RETREATS = [0.5, 0.1, 0];
const HALVINGS = 60;

/** Lists candidates for about the `wanted` rows of each class, and more for as long as `use` finds them too few. */
export async function withCandidates<T>(
  population: Population,
  rule: Omit<Scoring, 'minPriorities' | 'likelyShares'>,
  pilotSample: PilotSample | undefined,
  wanted: readonly number[],
  use: (candidates: CandidateList) => Promise<T | undefined>,
): Promise<T> {
  const { planner, table } = population;
  const likelyShares = classSizes(table).map((size, label) => {
    const rows = wanted[label];
    return Math.min(
      1,
      ((1 + MARGIN.share) * rows + MARGIN.deviations * Math.sqrt(rows + 1)) / (size || 1),
    );
  });
  let minPriorities = await planner.once(
    'min-priorities',
    async () => {
      if (!pilotSample) return likelyShares.map((share) => (share < 1 ? 1 / share : 0));
      const rows = await planner.scratch.getArrays<HeldOutRows>(pilotSample.key);
      const importanceOf = importanceFunction(rule, rows.probabilities, rows);
      return likelyShares.map((share, label) => {
        const members = counting(rows.label.length).filter((at) => rows.label[at] === label);
        const importances = Float64Array.from(members, (at) => importanceOf(at, label));
        return share < 1 ? minPriorityFor(importances, share) : 0;
      });
    },
    () => wanted.map(() => 0),
  );
  for (let miss = 0; ; miss++) {
    const result = await use(await scoreRows(population, { ...rule, minPriorities, likelyShares }));
    if (result) return result;
    minPriorities = minPriorities.map((least) => least * RETREATS[miss]);
  }
}

/** The priority that this share of the rows is expected to reach. */
function minPriorityFor(importances: Float64Array, share: number): number {
  let [low, high] = [0, sum(importances) / (share * importances.length) || 0];
  for (let step = 0; step < HALVINGS && high - low > high / 100; step++) {
    const middle = (low + high) / 2;
    const expected = importances.reduce(
      (total, importance) => total + Math.min(1, importance / middle),
      0,
    );
    if (expected > share * importances.length) low = middle;
    else high = middle;
  }
  return low;
}
