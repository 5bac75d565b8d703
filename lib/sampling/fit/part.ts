// A bounded part of a large table, to learn from. It follows from the rows' numbers or keys, never from the blocks.

import { defineTask } from '../../engine/task.js';
import type { Source } from '../../formats/source.js';
import { rowsLabelled } from '../../kernels/label-kernel.js';
import { KeyedRandom } from '../../math/random.js';
import { sum } from '../../math/statistics.js';
import type { Seed } from '../../methods/context.js';
import { BlockReader } from '../../stages/blocks/reader.js';
import { columnsCost } from '../../stages/blocks/speeds.js';
import type { Block, Table } from '../../stages/blocks/table.js';
import { classSizes, labelsOf } from '../../stages/blocks/table.js';
import { readUnits, type UnitColumns } from '../../stages/blocks/units.js';
import { withCounts } from '../../stages/resample/select.js';
import { REMOVED, UNLABELLED } from '../../table/classes.js';
import type { Population } from '../population.js';

/** They are few enough that most blocks of a huge table go unread, and enough to see every month of five years. */
const WINDOWS = 64;
/** A class is fairly represented by at least this share of its due. */
const MIN_FAIR_SHARE = 0.5;
/** A class that is due fewer rows may miss that by chance. */
const MIN_DUE_ROWS = 50;

/** The rows in evenly spaced windows, or with a seed, rows anywhere. */
interface Part {
  rows: number;
  share: number;
  seed?: Seed;
}

export const markPartTask = defineTask(
  'mark-part',
  'select',
  async (part: Part, block: Block, { scratch, key }): Promise<Block> => {
    const labels = await labelsOf(scratch, block);
    const counts = removeOthers(labels, part, block);
    await scratch.putArrays(key, { label: labels });
    return { ...block, counts, removed: block.rows - sum(counts), labels: { key } };
  },
  (part, block) => {
    const share = part.seed ? part.share : rowsInWindows(part, block) / block.rows;
    const counts = block.counts.map((rows) => Math.round(rows * share));
    return { seconds: 1e-8 * block.rows, bytes: 4 * block.rows, result: withCounts(block, counts) };
  },
);

/** Returns the counts of the rows that are left. */
function removeOthers(labels: Uint16Array, { rows, share, seed }: Part, block: Block): number[] {
  const { firstRow } = block;
  const counts = new Int32Array(block.counts.length);
  const draws = seed && new KeyedRandom(...seed, 'part');
  // Where the row lies in its window and the gap after it, on a scale of `rows`.
  let phase = (firstRow * WINDOWS) % rows;
  for (let row = 0; row < labels.length; row++) {
    const isMember = draws ? draws.unit(firstRow + row, 0) < share : phase < share * rows;
    if (isMember && labels[row] < UNLABELLED) counts[labels[row]]++;
    else labels[row] = REMOVED;
    for (phase += WINDOWS; phase >= rows; ) phase -= rows;
  }
  return [...counts];
}

/** To within a row for each window, and never 0 where the block holds any. */
function rowsInWindows({ rows, share }: Part, block: Block): number {
  const before = (row: number): number =>
    (Math.floor((row * WINDOWS) / rows) * share * rows +
      Math.min((row * WINDOWS) % rows, share * rows)) /
    WINDOWS;
  return before(block.firstRow + block.rows) - before(block.firstRow);
}

/** About a `share` of each class. It is quick to read, unless the table is sorted by class. */
export async function partOf({ planner, table, seed }: Population, share: number): Promise<Table> {
  if (share >= 1) return table;
  const windows = { rows: sum(table.blocks.map(({ rows }) => rows)), share };
  const marked = async (part: Part, blocks: Block[]): Promise<Table> => ({
    ...table,
    blocks: await planner.map(markPartTask, part, blocks),
  });
  const windowed = await marked(
    windows,
    table.blocks.filter((block) => rowsInWindows(windows, block) > 0),
  );
  const found = classSizes(windowed);
  const isFair = classSizes(table).every((size, label) => {
    const due = share * size;
    return (
      due < MIN_DUE_ROWS ||
      (found[label] >= MIN_FAIR_SHARE * due && found[label] <= due / MIN_FAIR_SHARE)
    );
  });
  return isFair ? windowed : marked({ ...windows, seed }, table.blocks);
}

interface KeyedPart {
  source: Source;
  columns: UnitColumns;
  /** By class. */
  shares: number[];
  seed: Seed;
}

export const markKeyedPartTask = defineTask(
  'mark-keyed-part',
  'select',
  async (
    { source, columns, shares, seed }: KeyedPart,
    block: Block,
    { scratch, key },
  ): Promise<Block> => {
    const labels = await labelsOf(scratch, block);
    const rows = rowsLabelled(labels, 0, UNLABELLED - 1);
    const { unit } = await readUnits(new BlockReader(scratch, source), block, columns, rows);
    const draws = new KeyedRandom(...seed, 'part');
    const counts = block.counts.map(() => 0);
    for (let at = 0; unit && at < rows.length; at++) {
      const label = labels[rows[at]];
      if (draws.unit(unit[at], 0) < shares[label]) counts[label]++;
      else labels[rows[at]] = REMOVED;
    }
    await scratch.putArrays(key, { label: labels });
    return { ...withCounts(block, counts), labels: { key } };
  },
  ({ source, columns, shares }, block) => ({
    ...columnsCost(source, block.span, columns.unit.length),
    result: withCounts(
      block,
      block.counts.map((rows, label) => Math.ceil(rows * shares[label])),
    ),
  }),
);

/** About the `wanted` rows of each class, which hardly change when rows are added or reordered. */
export async function partByKey(
  { planner, table, seed }: Population,
  wanted: readonly number[],
  columns: UnitColumns,
): Promise<Table> {
  const shares = classSizes(table).map((size, label) => wanted[label] / size || 0);
  const shared = { source: table.source, columns, shares, seed };
  const labelled = table.blocks.filter(({ counts }) => sum(counts) > 0);
  const part = { ...table, blocks: await planner.map(markKeyedPartTask, shared, labelled) };
  // A key of few values can leave a class out.
  return classSizes(part).every((size, label) => size >= MIN_FAIR_SHARE * wanted[label])
    ? part
    : table;
}
