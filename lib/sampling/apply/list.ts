import { defineTask } from '../../engine/task.js';
import { log } from '../../kernels/math-kernel.js';
import type { Range } from '../../math/ranges.js';
import type { RankSet } from '../../methods/context.js';
import type { Corrections } from '../../table/points.js';
import { type Candidates, correctionsAt } from '../priority.js';
import { type Cut, costOf, keptIn } from '../thresholds/cut.js';

/** Lists the candidates that stay, with what multiplies their weights and what adds to their offsets. */
export const listSampleTask = defineTask(
  'list-sample',
  'select',
  async (
    { rates, ...cut }: Cut & { rates?: number[] },
    range: Range,
    { scratch, key },
  ): Promise<RankSet & { from: number }> => {
    const { kept, from } = await keptIn(scratch, cut, range);
    const corrections = rates
      ? correctionsByRate(kept, rates, cut.thresholds.length)
      : correctionsAt(kept, cut.thresholds);
    await scratch.putArrays(key, { rank: kept.row, ...corrections });
    return { key, length: kept.row.length, from };
  },
  (_, range, { key }) => ({
    ...costOf(range),
    result: { key, length: range.to - range.from, from: range.from },
  }),
);

function correctionsByRate(
  { label, importance, stratum }: Candidates,
  rates: readonly number[],
  classes: number,
): Corrections {
  const rateOf = (at: number, of: number): number => rates[(stratum?.[at] ?? 0) * classes + of];
  const weight = Float64Array.from(label, (of, at) => 1 / rateOf(at, of));
  if (importance.length === label.length) return { weight };
  const offsets = importance.map((_, cell) =>
    log(rateOf(Math.floor(cell / classes), cell % classes)),
  );
  return { weight, offsets };
}
