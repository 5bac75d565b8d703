import type { Planner } from '../engine/planner.js';
import { defineTask } from '../engine/task.js';
import { KeyedRandom, Permutation } from '../math/random.js';
import { lowerBound } from '../math/sequences.js';
import { sum } from '../math/statistics.js';
import type { Seed, Selection } from '../methods/context.js';
import { loadRanks } from '../methods/rank-sets.js';
import type { Scratch } from '../store/scratch.js';
import { REMOVED } from '../table/classes.js';
import { type Block, classCounts, labelsOf, type Table } from './table.js';

const SECONDS_PER_ROW = 5e-8;

interface Shared {
  seed: Seed;
  selections: (Selection & { size: number })[];
}

interface Item {
  block: Block;
  /** For each selection, the rank in its class of the block's first such row. */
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
    for (const [at, selection] of selections.entries()) {
      const { label } = selection;
      if (counts[label] === 0) continue;
      const stays = await ruleOf(scratch, selection, firstRanks[at], seed);
      counts[label] -= markRemoved(labels, label, firstRanks[at], stays);
    }
    await scratch.putArrays(key, { label: labels });
    return { ...withCounts(block, counts), labels: { key } };
  },
  ({ selections }, { block, firstRanks }) => {
    const counts = [...block.counts];
    for (const [at, selection] of selections.entries()) {
      const keptBefore = (rank: number): number =>
        Math.round((rank * keptRows(selection)) / selection.size);
      counts[selection.label] =
        keptBefore(firstRanks[at] + counts[selection.label]) - keptBefore(firstRanks[at]);
    }
    return {
      seconds: block.rows * SECONDS_PER_ROW,
      bytes: 4 * block.rows,
      result: withCounts(block, counts),
    };
  },
);

function withCounts(block: Block, counts: number[]): Block {
  return { ...block, counts, removed: block.removed + sum(block.counts) - sum(counts) };
}

function keptRows(selection: Shared['selections'][number]): number {
  if ('count' in selection) return selection.count;
  return 'only' in selection ? selection.only.length : selection.size - selection.except.length;
}

/** Returns how many rows it has marked. */
function markRemoved(
  labels: Uint16Array,
  label: number,
  firstRank: number,
  stays: (rank: number) => boolean,
): number {
  let marked = 0;
  for (let row = 0, rank = firstRank; row < labels.length; row++) {
    if (labels[row] !== label || stays(rank++)) continue;
    labels[row] = REMOVED;
    marked++;
  }
  return marked;
}

/** Says whether each rank stays. It must be asked about every rank in turn, from `firstRank`. */
async function ruleOf(
  scratch: Scratch,
  selection: Shared['selections'][number],
  firstRank: number,
  seed: Seed,
): Promise<(rank: number) => boolean> {
  if ('count' in selection) {
    const shuffle = new Permutation(
      selection.size,
      new KeyedRandom(...seed, 'keep', selection.label),
    );
    return (rank) => shuffle.placeOf(rank) < selection.count;
  }
  const only = 'only' in selection;
  const ranks = await loadRanks(scratch, only ? selection.only : selection.except);
  let next = lowerBound(ranks, firstRank);
  return (rank) => {
    const listed = next < ranks.length && ranks[next] === rank;
    if (listed) next++;
    return listed === only;
  };
}

/** The table with only the selected rows of some classes. */
export async function select(
  planner: Planner,
  table: Table,
  selections: Selection[],
  seed: Seed,
): Promise<Table> {
  const sizes = classCounts(table);
  let ranks = selections.map(() => 0);
  const items = table.blocks
    .filter(({ counts }) => selections.some(({ label }) => counts[label] > 0))
    .map((block) => {
      const firstRanks = ranks;
      ranks = ranks.map((rank, at) => rank + block.counts[selections[at].label]);
      return { block, firstRanks };
    });
  const sized = selections.map((selection) => ({
    ...selection,
    size: sizes[selection.label].count,
  }));
  const results = await planner.map(selectTask, { seed, selections: sized }, items);
  const changed = new Map(items.map(({ block }, at) => [block, results[at]]));
  return { ...table, blocks: table.blocks.map((block) => changed.get(block) ?? block) };
}
