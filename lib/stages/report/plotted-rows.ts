import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { Source } from '../../formats/source.js';
import type { SampledRow } from '../../report/contents.js';
import { ROW_STATUSES } from '../../report/contents.js';
import { spanBytes } from '../../store/store.js';
import { REMOVED, UNLABELLED } from '../../table/classes.js';
import type { Axis } from '../../table/points.js';
import { columnsOfFeatures } from '../blocks/features.js';
import { BlockReader, requestsOf } from '../blocks/reader.js';
import type { RowSampler } from '../blocks/row-draw.js';
import { drawRows, drawsAny, rowSampler } from '../blocks/row-draw.js';
import { BYTES_PER_SECOND } from '../blocks/speeds.js';
import type { Block, Table } from '../blocks/table.js';
import { labelsOf } from '../blocks/table.js';

/** Of all rows, and of any one class and status. */
const MAX_ROWS = 3000;
const MAX_ALIKE = 700;
/** The rows come in runs from so many places, so that most of a large table is not read again. */
const MAX_PLACES = 25;
const MAX_NAME_LENGTH = 40;
const STATUSES = ROW_STATUSES.length;

interface Shared {
  source: Source;
  axes: Axis[];
  /** Its classes are the pairs of a class and a status. */
  sampler: RowSampler;
}

/** A block as it ended, and as it was read if it is real. The ranks and counts are of the sampler's classes. */
interface Item {
  block: Block;
  original?: Block;
  firstRanks: number[];
  counts: number[];
}

export const plottedRowsTask = defineTask(
  'sample',
  'report',
  async (
    { source, axes, sampler }: Shared,
    { block, original, firstRanks, counts }: Item,
    { scratch },
  ): Promise<SampledRow[]> => {
    const [now, before] = await Promise.all([
      labelsOf(scratch, block),
      labelsOf(scratch, original ?? block),
    ]);
    const pairs = before.map((label, row) =>
      label >= UNLABELLED
        ? label
        : STATUSES * label + (original ? Number(now[row] === REMOVED) : 2),
    );
    const rows = drawRows(sampler, pairs, firstRanks, counts);
    const reader = new BlockReader(scratch, source);
    const taken = await reader.read(block.span, { columns: columnsOfFeatures(axes), rows });
    const values = reader.codec.features(taken, axes);
    const names = axes.map(({ column, categorical }) =>
      categorical ? reader.codec.categories(taken, column) : undefined,
    );
    return Array.from(rows, (row, at) => ({
      label: before[row],
      status: ROW_STATUSES[pairs[row] % STATUSES],
      cells: names.map((named, axis) => {
        const value = values[at * axes.length + axis];
        return named ? (named.get(value)?.slice(0, MAX_NAME_LENGTH) ?? null) : value;
      }),
    }));
  },
  ({ source, axes }, { block }) => {
    const share = block.span.paged ? axes.length / source.columns.length : 1;
    const bytes = share * spanBytes([block.span]);
    return {
      seconds: bytes / BYTES_PER_SECOND.copy,
      bytes: bytes + 4 * block.rows,
      ranges: Math.min(axes.length, requestsOf(source, [block]).ranges),
      reads: 3,
      writes: 0,
      result: [],
    };
  },
);

/** A bounded sample of the kept, removed and synthetic rows of each class. */
export async function plottedRows(
  planner: Planner,
  before: Table,
  after: Table,
  axes: Axis[],
): Promise<SampledRow[]> {
  let sizes = new Array<number>(STATUSES * before.classes.length).fill(0);
  const items = after.blocks.map((block, at): Item => {
    const original = before.blocks[at];
    const counts = block.counts.flatMap((rows, label) =>
      original ? [rows, original.counts[label] - rows, 0] : [0, 0, rows],
    );
    const firstRanks = sizes;
    sizes = sizes.map((size, pair) => size + counts[pair]);
    return { block, original, firstRanks, counts };
  });
  const limit = Math.min(MAX_ALIKE, Math.ceil(MAX_ROWS / sizes.filter(Boolean).length));
  const sampler = rowSampler(
    sizes,
    sizes.map(() => limit),
    ['report'],
    MAX_PLACES,
  );
  const found = await planner.map(
    plottedRowsTask,
    { source: before.source, axes, sampler },
    items.filter(({ firstRanks, counts }) => drawsAny(sampler, firstRanks, counts)),
  );
  return found.flat();
}
