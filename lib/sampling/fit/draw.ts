import { pilotSizes } from '../../classifiers/boost/pilot.js';
import type { ChunkedArrays } from '../../engine/chunked-arrays.js';
import { rareSize } from '../../methods/targets.js';
import { classCounts, classSizes } from '../../stages/blocks/table.js';
import { unitColumnsOf } from '../../stages/blocks/units.js';
import { drawSample } from '../../stages/profile/draw.js';
import { noFeatures } from '../../table/column-names.js';
import type { DrawnRows } from '../../table/points.js';
import type { Feature } from '../../table/schema.js';
import type { Population } from '../population.js';
import { partByKey, partOf } from './part.js';

/** Below this share, it pays to draw from a part of the table. */
const MAX_PART = 0.5;

/** The rows that a guide is learned from or judged on. With a `key` they are drawn by it, and have its hash as their `unit`. */
export async function drawPilotSample(
  population: Population,
  features: Feature[],
  key?: string[],
): Promise<ChunkedArrays<DrawnRows>> {
  const { planner, table, seed } = population;
  if (features.length === 0) throw noFeatures('there is nothing to learn from');
  const [sizes, rare] = [classSizes(table), rareSize(classCounts(table))];
  const wanted = pilotSizes(sizes, features.length, rare);
  if (key) {
    const columns = unitColumnsOf(table.source, { key });
    const part = await partByKey(population, wanted, columns);
    // A key that repeats much can bring far too many rows.
    const most = wanted.map((rows) => 2 * rows);
    return drawSample(planner, part, features, most, seed, { columns });
  }
  // A class that is smaller still has little bearing on which rows stay.
  const share = Math.max(
    ...wanted.map((rows, label) => (sizes[label] >= rare ? rows / sizes[label] : 0)),
  );
  return drawSample(
    planner,
    share < MAX_PART ? await partOf(population, share) : table,
    features,
    wanted,
    seed,
  );
}
