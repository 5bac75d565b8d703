import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { relabel, rowsAtRanks } from '../../kernels/label-kernel.js';
import { KeyedRandom, Permutation } from '../../math/random.js';
import type { Range } from '../../math/ranges.js';
import { shareOfRange } from '../../math/ranges.js';
import { counting, lowerBound, shifted } from '../../math/sequences.js';
import { clamp, sum } from '../../math/statistics.js';
import type { Seed, Selection } from '../../methods/context.js';
import { asRankList, ranksAround } from '../../methods/rank-sets.js';
import type { Scratch } from '../../store/scratch.js';
import { REMOVED } from '../../table/classes.js';
import { type Block, classCounts, labelsOf, type Table, withFirstRanks } from '../blocks/table.js';
import { withRemainingWeights } from '../blocks/weights.js';

const SECONDS_PER_ROW = 2e-8;
const MAX_LISTED = 2 ** 20;

interface Shared {
  seed: Seed;
  selections: (Selection & { size: number })[];
}

interface Item {
  block: Block;
  /** For each class, the rank of the block's first such row. */
  firstRanks: number[];
}

/** Marks rows as removed. It reads only labels: the rows' bytes are not touched until writing. */
export const selectTask = defineTask(
  'select',
  'select',
  async (
    { seed, selections }: Shared,
    { block, firstRanks }: Item,
    { scratch, key },
  ): Promise<Block> => {
    const labels = await labelsOf(scratch, block);
    const counts = [...block.counts];
    for (const selection of selections) {
      const { label } = selection;
      if (counts[label] === 0) continue;
      const ranks = { from: firstRanks[label], to: firstRanks[label] + counts[label] };
      const { listed, stay } = await ranksOf(scratch, selection, ranks, seed);
      const rows = rowsAtRanks(labels, label, listed);
      if (stay) relabel(labels, label, label, REMOVED);
      mark(labels, rows, stay ? label : REMOVED);
      counts[label] = stay ? rows.length : counts[label] - rows.length;
    }
    await scratch.putArrays(key, { label: labels });
    return withRemainingWeights(
      scratch,
      `${key}.weights`,
      { ...withCounts(block, counts), labels: { key } },
      labels,
    );
  },
  ({ selections }, { block, firstRanks }) => {
    const counts = [...block.counts];
    for (const selection of selections) {
      const { label } = selection;
      counts[label] = shareOfRange(
        firstRanks[label],
        counts[label],
        selectedRows(selection) / selection.size,
      );
    }
    return {
      seconds: block.rows * SECONDS_PER_ROW,
      bytes: 4 * block.rows,
      stored: 2 * block.rows,
      result: withCounts(block, counts),
    };
  },
);

export function withCounts(block: Block, counts: number[]): Block {
  return { ...block, counts, removed: block.removed + sum(block.counts) - sum(counts) };
}

function selectedRows(selection: Shared['selections'][number]): number {
  if ('count' in selection) return selection.count;
  if ('from' in selection) return selection.size - selection.from;
  return 'only' in selection ? selection.only.length : selection.size - selection.except.length;
}

function mark(labels: Uint16Array, rows: Int32Array, label: number): void {
  for (let at = 0; at < rows.length; at++) labels[rows[at]] = label;
}

/** Some ranks of a range, counted from its first, and whether just they stay or just they go. */
async function ranksOf(
  scratch: Scratch,
  selection: Shared['selections'][number],
  range: Range,
  seed: Seed,
): Promise<{ listed: Int32Array; stay: boolean }> {
  const { from, to } = range;
  const inRange = (ranks: Float64Array): Int32Array =>
    shifted(ranks.subarray(lowerBound(ranks, from), lowerBound(ranks, to)), from);
  if ('count' in selection) {
    const { count, size, label } = selection;
    const shuffle = new Permutation(size, new KeyedRandom(...seed, 'keep', label));
    if (count > Math.min(MAX_LISTED, size / 8))
      return { listed: placedBefore(count, shuffle, range), stay: true };
    // Where few stay, it is quicker for a worker to list them once than to ask about every row.
    const list = async (): Promise<Float64Array> =>
      new Float64Array(count).map((_, place) => shuffle.rankAt(place)).sort();
    const name = `kept/${JSON.stringify([seed, selection])}`;
    return {
      listed: inRange(await scratch.cached(name, list, ({ byteLength }) => byteLength)),
      stay: true,
    };
  }
  if ('from' in selection)
    return { listed: counting(clamp(selection.from, from, to) - from), stay: false };
  const stay = 'only' in selection;
  const list = asRankList(stay ? selection.only : selection.except);
  return { listed: inRange(await ranksAround(scratch, list, range)), stay };
}

function placedBefore(count: number, shuffle: Permutation, { from, to }: Range): Int32Array {
  const ranks = new Int32Array(to - from);
  let listed = 0;
  for (let rank = from; rank < to; rank++)
    if (shuffle.placeOf(rank) < count) ranks[listed++] = rank - from;
  return ranks.subarray(0, listed);
}

/** The table with only the selected rows of some classes. */
export async function select(
  planner: Planner,
  table: Table,
  selections: Selection[],
  seed: Seed,
): Promise<Table> {
  const sizes = classCounts(table);
  const items = withFirstRanks(table).filter(({ block }) =>
    selections.some(({ label }) => block.counts[label] > 0),
  );
  const sized = selections.map((selection) => ({
    ...selection,
    size: sizes[selection.label].count,
  }));
  const results = await planner.map(selectTask, { seed, selections: sized }, items);
  const changed = new Map(items.map(({ block }, at) => [block, results[at]]));
  return { ...table, blocks: table.blocks.map((block) => changed.get(block) ?? block) };
}
