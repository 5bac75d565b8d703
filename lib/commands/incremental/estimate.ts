// A partition's stages depend on its own footers, so a stack's cost limit is held to its bytes instead.

import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { splitRange } from '../../math/ranges.js';

/** Of stored Parquet on one core, through all the stages. */
const BYTES_PER_SECOND = 100e6;

const blockEstimate = defineTask(
  'sample-partitions',
  'predict',
  () => Promise.reject(new Error('It only estimates')),
  (_: null, bytes: number) => ({
    seconds: bytes / BYTES_PER_SECOND,
    bytes: 1.2 * bytes,
    stored: 0.1 * bytes,
    reads: 12,
    writes: 12,
    ranges: 8,
    result: null,
  }),
);

/** Tells a forecast of a pass over inputs of these sizes. */
export async function estimatePass(planner: Planner, sizes: readonly number[]): Promise<void> {
  const blocks = sizes.flatMap((size) => splitRange(size, planner.sizing.blockBytes));
  await planner.map(
    blockEstimate,
    null,
    blocks.map(({ from, to }) => to - from),
  );
}
