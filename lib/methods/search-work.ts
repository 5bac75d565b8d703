import { sum } from '../math/statistics.js';
import type { Work } from './method.js';

/** For each feature of each pair, when nothing can be pruned. See docs/performance.md. */
const SECONDS_PER_CELL = 4.5e-11;

/** The most that some exact searches can cost. On real data, pruning saves much of it. */
export function searchWork(
  searches: [queries: number, references: number][],
  features: number,
): Work {
  return {
    stage: 'neighbors',
    coreSeconds:
      sum(searches.map(([queries, references]) => queries * references)) *
      (features + 4) *
      SECONDS_PER_CELL,
    rowsPerTask: Math.max(0, ...searches.map(([, references]) => references)),
  };
}
