// Only the rows above a least priority are listed, as candidates. That priority is estimated from the pilots'
// sample, and lowered if too few rows reach it, so it never decides which rows stay.

import { counting } from '../../math/sequences.js';
import { classSizes } from '../../stages/blocks/table.js';
import type { Scratch } from '../../store/scratch.js';
import type { HeldOutRows } from '../fit/judge.js';
import type { Population } from '../population.js';
import { importanceFunction, thresholdForShare } from '../priority.js';
import { type CandidateList, type Scoring, scoreRows } from './score-rows.js';

const MARGIN = { share: 0.2, deviations: 5 };
/** What the least priorities are multiplied by after each miss. */
const RETREATS = [0.5, 0.1, 0];

/** Lists candidates for about the `wanted` rows of each class, and more for as long as `use` finds them too few. */
export async function withCandidates<T>(
  population: Population,
  rule: Omit<Scoring, 'minPriorities' | 'likelyShares'>,
  heldOutKey: string | undefined,
  wanted: readonly number[],
  use: (candidates: CandidateList) => Promise<T | undefined>,
): Promise<T> {
  const { planner, table } = population;
  const likelyShares = sharesToList(classSizes(table), wanted);
  let minPriorities = await planner.once(
    'min-priorities',
    () => likelyThresholds(planner.scratch, rule, heldOutKey, likelyShares),
    () => wanted.map(() => 0),
  );
  for (let miss = 0; ; miss++) {
    const result = await use(await scoreRows(population, { ...rule, minPriorities, likelyShares }));
    if (result) return result;
    minPriorities = minPriorities.map((least) => least * RETREATS[miss]);
  }
}

/** By class, the priority that this share of its rows is expected to reach. Without a guide there are no held-out rows. */
export async function likelyThresholds(
  scratch: Scratch,
  rule: Pick<Scoring, 'guide' | 'offsets'>,
  heldOutKey: string | undefined,
  shares: readonly number[],
): Promise<number[]> {
  if (!heldOutKey) return shares.map((share) => (share < 1 ? 1 / share : 0));
  const rows = await scratch.getArrays<HeldOutRows>(heldOutKey);
  const importanceOf = importanceFunction(rule, rows.probabilities, rows);
  return shares.map((share, label) => {
    const members = counting(rows.label.length).filter((at) => rows.label[at] === label);
    const importances = Float64Array.from(members, (at) => importanceOf(at, label));
    return share < 1 ? thresholdForShare(importances, share) : 0;
  });
}

/** By class, the share of its rows among which the `wanted` ones are all but certain to be. */
export function sharesToList(sizes: readonly number[], wanted: readonly number[]): number[] {
  return wanted.map((rows, label) =>
    Math.min(
      1,
      ((1 + MARGIN.share) * rows + MARGIN.deviations * Math.sqrt(rows + 1)) / (sizes[label] || 1),
    ),
  );
}
