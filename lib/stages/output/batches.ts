import type { Planner } from '../../engine/planner.js';
import { decodedBytesOf, rowGroupsHolding } from '../../formats/blocks.js';
import type { OutputFormat } from '../../formats/output-format.js';
import { batchesBy } from '../../math/ranges.js';
import { sum } from '../../math/statistics.js';
import type { Span } from '../../store/store.js';
import { type Block, keptBytes, keptRows, type Table } from '../blocks/table.js';
import { type Extras, type OutputBlock, type RowLoading, rowLoadingFor } from './rows.js';
import { type ShuffledRows, shuffle } from './shuffle.js';

/** Row groups and record batches read best when they are not tiny, so a task joins up to this many blocks. */
const MAX_BLOCKS = 16;

/** A task writes at most this many times --block-size. */
const MAX_BLOCK_SIZES = 3;

/** What one task writes. */
export type OutputBatch = OutputBlock[] | ShuffledRows;

export interface Written {
  span: Span;
  metadata?: Span;
}

/** And it reads at most this many times --block-size, or few tasks would do all the decoding. */
const MAX_READ_SIZES = 32;

/** The table's rows, in the batches and the order in which they are written. */
export async function outputBatches(
  planner: Planner,
  table: Table,
  output: OutputFormat,
  extras: Extras,
): Promise<OutputBatch[]> {
  if (extras.shuffle) return shuffle(planner, table, rowLoadingFor(table, extras), extras.shuffle);
  const blocks = table.blocks.map((block, at) => ({ ...block, addedKey: extras.stored?.keys[at] }));
  if (output.passthrough) return blocks.map((block) => [block]);
  const { blockBytes } = planner.sizing;
  const sizeOf = (block: Block): number =>
    Math.max(
      keptBytes(block) / MAX_BLOCK_SIZES,
      decodedBytesOf(block.setAside?.span ?? block.span) / MAX_READ_SIZES,
    );
  const batched = (some: OutputBlock[]): OutputBlock[][] =>
    batchesBy(
      some.filter((block) => keptRows(block) > 0),
      sizeOf,
      blockBytes,
      MAX_BLOCKS,
    );
  if (
    output.format !== table.source.format ||
    extras.provenance ||
    extras.weights ||
    extras.stored ||
    extras.order
  )
    return batched(blocks);

  const batches: OutputBlock[][] = [];
  const waiting: OutputBlock[] = [];
  for (const run of runsOfOneWhole(blocks)) {
    if (wholeOfBatch(run)) batches.push(...batched(waiting.splice(0)), run);
    else waiting.push(...run);
  }
  return [...batches, ...batched(waiting)];
}

function runsOfOneWhole(blocks: readonly OutputBlock[]): OutputBlock[][] {
  const runs: OutputBlock[][] = [];
  for (const block of blocks) {
    const last = runs.at(-1);
    if (last && shareWhole(last[0], block)) last.push(block);
    else runs.push([block]);
  }
  return runs;
}

function shareWhole(a: Block, b: Block): boolean {
  const [first, other] = [a, b].map(({ span }) => rowGroupsHolding(span)?.span);
  return first !== undefined && first.location === other?.location && first.start === other.start;
}

/** The input's own row groups, if these blocks are all of their rows. */
function wholeOfBatch(blocks: OutputBlock[]): Written | undefined {
  const whole = rowGroupsHolding(blocks[0].span);
  return blocks.every((block) => shareWhole(blocks[0], block)) &&
    sum(blocks.map(keptRows)) === whole?.rows
    ? whole
    : undefined;
}

/** The bytes that an output of the input's own format can take for a batch as they are. */
export function untouched(
  batch: OutputBatch,
  { source, idChange }: RowLoading,
): Written | undefined {
  if ('pieces' in batch) return undefined;
  if (source.kind === 'columnar') return wholeOfBatch(batch);
  const [{ span, removed, unterminated, provenanceKey }] = batch;
  return removed > 0 || unterminated || (provenanceKey && idChange) ? undefined : { span };
}
