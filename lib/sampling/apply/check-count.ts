import { EvenkeelError } from '../../errors.js';
import { sum } from '../../math/statistics.js';
import type { SampleRequest } from '../../methods/context.js';
import type { GroupCounts } from '../../methods/details.js';
import { unitsOf } from '../../methods/units.js';
import { classSizes } from '../../stages/blocks/table.js';
import { count, plural } from '../../wording.js';
import { type Population, unlabelledRows } from '../population.js';

/** A count that is off by more than this share gets a warning. */
const TOLERANCE = 0.2;

/** Groups, strata and keys can move a sample's size away from the `counts` that were wanted. */
export function checkCount(
  { planner, table }: Population,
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
  const cause = causes.join(' and ') || 'rows that share a --key stay or go together';
  if (kept + unlabelled > maxRows)
    throw new EvenkeelError(
      'UNREACHABLE_TARGET',
      `--max-rows ${count(maxRows)} cannot hold, since ${cause}. That takes ${plural(kept + unlabelled, 'row')}.`,
    );
  if (Math.abs(kept - wanted) > TOLERANCE * wanted)
    planner.warn(
      `The sample has ${plural(kept, 'row')} in place of ${count(wanted)}, since ${cause}.`,
    );
  return group === undefined ? undefined : { wantedRows: wanted, keptRows: kept, rowsBesideRare };
}
