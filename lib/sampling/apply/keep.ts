import { defineTask } from '../../engine/task.js';
import { shareOfRange } from '../../math/ranges.js';
import { lowerBound, shifted } from '../../math/sequences.js';
import type { RankList } from '../../methods/context.js';
import { entriesAround } from '../../methods/rank-sets.js';
import type { Block } from '../../stages/blocks/table.js';
import {
  labelsOf,
  remainingRows,
  type withFirstRanks,
  withOnlyRows,
} from '../../stages/blocks/table.js';
import { offsetsOf, rowWeights, storeByRow, storeWeights } from '../../stages/blocks/weights.js';
import { withCounts } from '../../stages/resample/select.js';
import { UNLABELLED } from '../../table/classes.js';

const SECONDS_PER_ROW = 1e-8;

type Entries = { weight: Float64Array; offsets?: Float64Array };

interface Shared {
  /** The rows that stay, by their numbers in the table. */
  rows: RankList<Entries>;
  /** By class, the share of its rows that stay, for a dry run. */
  likelyShares: number[];
}

type Item = ReturnType<typeof withFirstRanks>[number];

/** Marks the rows that a sample leaves out, and gives the others their new weights and offsets. */
export const keepSampleTask = defineTask(
  'keep-sample',
  'select',
  async ({ rows: list }: Shared, { block }: Item, { scratch, key }): Promise<Block> => {
    const {
      firstRow,
      counts: { length: classes },
    } = block;
    const entries = await entriesAround(scratch, list, {
      from: firstRow,
      to: firstRow + block.rows,
    });
    const ranks = entries?.rank ?? new Float64Array(0);
    const [first, last] = [firstRow, firstRow + block.rows].map((row) => lowerBound(ranks, row));
    const kept = shifted(ranks.subarray(first, last), firstRow);
    const labels = withOnlyRows(await labelsOf(scratch, block), kept);
    const counts = countClasses(labels, kept, classes);

    const rows = remainingRows(labels);
    const weights = await rowWeights(scratch, block, rows);
    const offsets = entries?.offsets && (await offsetsOf(scratch, block, rows, labels));
    if (entries) addCorrections({ weight: weights, offsets }, labels, rows, entries, first);
    const [stored, offsetsKey] = await Promise.all([
      storeWeights(scratch, `${key}.weights`, weights, { rows, labels, classes }),
      offsets ? storeByRow(scratch, `${key}.offsets`, offsets, rows) : block.offsetsKey,
      scratch.putArrays(key, { label: labels }),
    ]);
    return { ...withCounts(block, counts), labels: { key }, weights: stored, offsetsKey };
  },
  ({ likelyShares }, { block, firstRanks }) => ({
    seconds: block.rows * SECONDS_PER_ROW,
    bytes: 4 * block.rows,
    stored: 2 * block.rows,
    reads: 2,
    writes: 3,
    result: withCounts(
      block,
      block.counts.map((rows, label) => shareOfRange(firstRanks[label], rows, likelyShares[label])),
    ),
  }),
);

function countClasses(labels: Uint16Array, rows: Int32Array, classes: number): number[] {
  const counts = new Array<number>(classes).fill(0);
  for (let at = 0; at < rows.length; at++) counts[labels[rows[at]]]++;
  return counts;
}

/** In place, each labelled one of the `rows` gets the sample's next entry, from the `first` on. */
function addCorrections(
  { weight, offsets }: Entries,
  labels: Uint16Array,
  rows: Int32Array,
  sample: Entries,
  first: number,
): void {
  const classes = offsets ? offsets.length / rows.length : 0;
  for (let at = 0, entry = first; at < rows.length; at++) {
    if (labels[rows[at]] === UNLABELLED) continue;
    weight[at] *= sample.weight[entry];
    for (let label = 0; offsets && label < classes; label++)
      offsets[at * classes + label] += sample.offsets?.[entry * classes + label] ?? 0;
    entry++;
  }
}
