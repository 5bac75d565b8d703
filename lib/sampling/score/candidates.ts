// Only the rows above a least priority are listed. That comes from the guide's sample, and is lowered if
// too few reach it, so it never bears on which rows stay.

import { counting } from '../../math/sequences.js';
import { sum } from '../../math/statistics.js';
import type { MethodContext } from '../../methods/context.js';
import type { StoredModel } from '../../methods/stored-model.js';
import type { Corrections } from '../../table/points.js';
import type { ImportanceRule, ScoreColumn, ScoredRows, Scoring } from '../priority.js';
import { importanceFunction } from '../priority.js';

const MARGIN = { share: 0.2, deviations: 5 };
/** What a floor is multiplied by after each miss. */
const RETREATS = [0.5, 0.1, 0];
const HALVINGS = 60;

/** What gives the rows their importances: pilots, or the user's own scores. */
export interface Guide extends Pick<ImportanceRule, 'meanErrors'> {
  models: StoredModel[];
  scores?: ScoreColumn;
  /** Null where the rare rows were too few. */
  rocAuc: number | null;
  /** Holds a ScoredSample. */
  scoredKey: string;
}

export type ScoredSample = Corrections & { label: Uint16Array; probabilities: Float64Array };

export type CandidateList = ScoredRows & Pick<Scoring, 'minPriorities'>;

/** Lists candidates for about the `wanted` rows of each class, and more for as long as `use` finds them too few. */
export async function withCandidates<T>(
  context: MethodContext,
  guide: Guide | undefined,
  wanted: readonly number[],
  how: Pick<Scoring, 'offsets' | 'forTraining' | 'units'>,
  use: (found: CandidateList) => Promise<T | undefined>,
): Promise<T> {
  const { planner, seed, classes } = context;
  const { models = [], scores, meanErrors = [] } = guide ?? {};
  const rule = { meanErrors, ...how };
  const likelyShares = wanted.map((rows, label) =>
    Math.min(
      1,
      ((1 + MARGIN.share) * rows + MARGIN.deviations * Math.sqrt(rows + 1)) /
        (classes[label].count || 1),
    ),
  );
  let minPriorities = await planner.once(
    'minPriorities',
    async () => {
      if (!guide) return likelyShares.map((share) => (share < 1 ? 1 / share : 0));
      const scored = await planner.scratch.getArrays<ScoredSample>(guide.scoredKey);
      const importanceOf = importanceFunction(rule, scored.probabilities, scored);
      return likelyShares.map((share, label) => {
        const members = counting(scored.label.length).filter((at) => scored.label[at] === label);
        return share < 1
          ? minPriorityFor(
              Float64Array.from(members, (at) => importanceOf(at, label)),
              share,
            )
          : 0;
      });
    },
    () => classes.map(() => 0),
  );
  const pilots = scores && !how.forTraining ? [] : models;
  for (let miss = 0; ; miss++) {
    const found = await context.score({
      ...rule,
      pilots,
      scores,
      seed,
      minPriorities,
      likelyShares,
    });
    const result = await use({ ...found, minPriorities });
    if (result) return result;
    minPriorities = minPriorities.map((minPriority) => minPriority * RETREATS[miss]);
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
