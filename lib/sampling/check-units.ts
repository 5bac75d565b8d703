import { readRange } from '../engine/chunked-arrays.js';
import { LIMITS } from '../limits.js';
import { message } from '../messages.js';
import type { SampleRequest } from '../methods/context.js';
import { greatestFloor } from '../methods/units.js';
import { unitColumnsOf } from '../stages/blocks/units.js';
import { drawSample } from '../stages/profile/draw.js';
import { plural } from '../wording.js';
import type { Population } from './population.js';
import { requireFewStrata } from './score/strata.js';

/** So many common rows show whether the strata are past their limit, unless it is close. */
const SAMPLED_ROWS = 3 * LIMITS.strata;
/** They come in so many runs, so that few blocks of a huge table are read. */
const RUNS = 256;
/** With fewer values than this, and so many rows for each, a key draws whole regions of the table. */
const FEW_KEYS = { values: 200, rowsEach: 20 };

/** Looks at the strata and the key in a sample, before anything is trained or scored. */
export async function checkUnitsInSample(
  { planner, table }: Population,
  request: SampleRequest,
): Promise<void> {
  // Without a guide, the scoring finds too many strata just as soon.
  const units = { key: request.key, strata: request.guided ? request.strata : undefined };
  if (!units.key && !units.strata) return;
  const limits = table.classes.map((_, label) => (label === 0 ? SAMPLED_ROWS : 0));
  const how = { strata: RUNS, columns: unitColumnsOf(table.source, units) };
  const sample = await drawSample(planner, table, [], limits, ['units'], how);
  const [keys, strata] = await planner.once(
    'units',
    async () => {
      const { unit, stratum } = await readRange(planner.scratch, sample);
      return [new Set(unit).size, new Set(stratum).size];
    },
    () => [0, 0],
  );
  requireFewStrata(strata, table.classes.length, greatestFloor(request));
  if (units.key && keys < FEW_KEYS.values && sample.length >= FEW_KEYS.rowsEach * keys)
    planner.warn(
      message`FEW_KEYS: {key} has only ${plural(keys, 'value')} in ${plural(sample.length, 'common row')}, and rows that share one share a draw, so the sample is lopsided. Name columns that tell rows apart, such as an id. To cover every value, use {strata}.`,
    );
}
