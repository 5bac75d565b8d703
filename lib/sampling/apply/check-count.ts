import { EvenkeelError } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import { className, message, say } from '../../messages.js';
import type { SampleRequest } from '../../methods/context.js';
import type { GroupCounts } from '../../methods/details.js';
import { unitsOf } from '../../methods/units.js';
import { classSizes, type Table } from '../../stages/blocks/table.js';
import { classWeightTotals } from '../../stages/blocks/weights.js';
import { count, plural } from '../../wording.js';
import { type Population, unlabelledRows } from '../population.js';

/** A count or a total that is off by more than this share gets a warning. */
const TOLERANCE = 0.2;
/** The weights of few rows miss their total by chance, but hardly by so many deviations. */
const WEIGHT_DEVIATIONS = 5;

/** Groups, strata and keys can move a sample's size away from the `counts` that were wanted, and its weights away from the table's totals. */
export function checkCount(
  { planner, table: whole }: Population,
  table: Table,
  counts: readonly number[],
  request: SampleRequest,
  rowsBesideRare = 0,
): GroupCounts | undefined {
  if (!unitsOf(request)) return undefined;
  const { group, strata, maxRows = Infinity } = request;
  const [wanted, kept, unlabelled] = [sum(counts), sum(classSizes(table)), unlabelledRows(table)];
  const causes = [
    group === undefined ? [] : 'groups stay whole',
    strata ? 'every stratum keeps its floor' : [],
  ].flat();
  const cause = causes.join(' and ') || say`rows that share a {key} stay or go together`;
  if (kept + unlabelled > maxRows)
    throw new EvenkeelError(
      'UNREACHABLE_TARGET',
      say`{maxRows} ${count(maxRows)} cannot hold, since ${cause}. That takes ${plural(kept + unlabelled, 'row')}.`,
    );
  if (Math.abs(kept - wanted) > TOLERANCE * wanted)
    planner.warn(
      message`COUNT_MISSED: The sample has ${plural(kept, 'row')} in place of ${count(wanted)}, since ${cause}.`,
    );
  const [before, after] = [whole, table].map(classWeightTotals);
  const sizes = classSizes(table);
  const off = before.findIndex(
    (total, label) =>
      Math.abs(after[label] / total - 1) >
      Math.max(TOLERANCE, WEIGHT_DEVIATIONS / Math.sqrt(sizes[label] + 1)),
  );
  if (off >= 0)
    planner.warn(
      message`WEIGHTS_OFF: The weights of class ${className(table.classes[off])} add up to ${count(after[off])} in place of ${count(before[off])}, since ${cause}. A model's probabilities will be off.`,
    );
  return group === undefined ? undefined : { wantedRows: wanted, keptRows: kept, rowsBesideRare };
}
