import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { batchesBy } from '../../math/ranges.js';
import { sum } from '../../math/statistics.js';
import { joinArrays } from '../../store/arrays.js';
import { spanBytes } from '../../store/store.js';
import { requestsOf } from '../blocks/reader.js';
import { sampleSizes } from '../blocks/row-draw.js';
import { parseCost } from '../blocks/speeds.js';
import type { Block } from '../blocks/table.js';
import { type LabelledRows, type RowSample, type RowSource, readRows } from './row-source.js';

/** The blocks that one task reads, in multiples of its memory. */
const BLOCKS_PER_TASK = 4;

export const gatherRowsTask = defineTask(
  'gather-rows',
  'train',
  async (
    sample: RowSample,
    { blocks, before }: { blocks: Block[]; before: number[] },
    { scratch, sizing, key },
  ): Promise<string[]> => {
    const keys: string[] = [];
    const held: LabelledRows[] = [];
    const flush = (): Promise<void> =>
      scratch.putArrays(keys[keys.push(`${key}-${keys.length}`) - 1], joinArrays(held.splice(0)));
    for await (const rows of readRows(scratch, { ...sample, blocks }, before)) {
      if (rows.labels.length > 0) held.push(rows);
      if (sum(held.map(({ values }) => values.byteLength)) > sizing.taskBytes / 8) await flush();
    }
    if (held.length > 0) await flush();
    return keys;
  },
  ({ source }, { blocks }) => ({
    seconds: sum(blocks.map(({ span }) => parseCost(source, span).seconds)),
    bytes: spanBytes(blocks.map(({ span }) => span)),
    ...requestsOf(source, blocks),
    result: [],
  }),
);

export function sizesOf({ labels, blocks }: RowSource): number[] {
  return labels.map((_, label) => sum(blocks.map(({ counts }) => counts[label])));
}

export function rowsIn(sample: RowSample): number {
  return sum(sampleSizes(sample.sampler));
}

/** Has many tasks pick out a small sample of a large table, which one task could not read in its time. */
export async function gatherRows(planner: Planner, sample: RowSample): Promise<RowSample> {
  const most = BLOCKS_PER_TASK * planner.sizing.taskBytes;
  const bytes = spanBytes(sample.blocks.map(({ span }) => span));
  if (bytes <= Math.max(most, 16 * rowsIn(sample) * sample.features.length)) return sample;
  const seen = sample.labels.map(() => 0);
  const items = batchesBy(sample.blocks, ({ span }) => spanBytes([span]), most).map((blocks) => {
    const before = [...seen];
    for (const [label, size] of sizesOf({ ...sample, blocks }).entries()) seen[label] += size;
    return { blocks, before };
  });
  return {
    ...sample,
    gathered: (await planner.map(gatherRowsTask, { ...sample, blocks: [] }, items)).flat(),
  };
}
