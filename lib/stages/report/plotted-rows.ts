import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { Source } from '../../formats/source.js';
import { sum } from '../../math/statistics.js';
import { MAX_NAME_LENGTH } from '../../report/bars.js';
import type { PlottedFeature, SampledRow } from '../../report/contents.js';
import { ROW_STATUSES } from '../../report/contents.js';
import { shortened } from '../../report/names.js';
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
/** Of each status, where only one class is drawn. */
const MAX_OF_ONE_CLASS = 4000;
/** Up to this size, reading any block again is cheap. */
const MAX_CELLS_READ_WHOLE = 2e8;
/** A larger table's rows come from the blocks at about so many places, and from no fewer for any one class and status. */
const PLACES = { all: 100, least: 25 };
const STATUSES = ROW_STATUSES.length;

interface Shared {
  source: Source;
  axes: Axis[];
  /** Its classes are the pairs of a class and a status. */
  sampler: RowSampler;
  /** Whether it draws runs. They then say only how many rows each block gives. */
  inRuns: boolean;
}

/** A block as it ended, and as it was read if it is real. The ranks and counts are of the sampler's classes. */
interface Item {
  block: Block;
  original?: Block;
  firstRanks: number[];
  counts: number[];
}

interface BlockSample {
  rows: SampledRow[];
  /** By feature. */
  categories: PlottedFeature['categories'][];
}

export const plottedRowsTask = defineTask(
  'sample',
  'report',
  async (
    { source, axes, sampler, inRuns }: Shared,
    { block, original, firstRanks, counts }: Item,
    { scratch },
  ): Promise<BlockSample> => {
    const [now, before] = await Promise.all([
      labelsOf(scratch, block),
      labelsOf(scratch, original ?? block),
    ]);
    const pairs = before.map((label, row) =>
      label >= UNLABELLED
        ? label
        : STATUSES * label + (original ? Number(now[row] === REMOVED) : 2),
    );
    const drawn = drawRows(sampler, pairs, firstRanks, counts);
    const rows = inRuns ? spreadOut(drawn, pairs, counts, block) : drawn;
    const reader = new BlockReader(scratch, source);
    const taken = await reader.read(block.span, { columns: columnsOfFeatures(axes), rows });
    const values = reader.codec.features(taken, axes);
    return {
      rows: Array.from(rows, (row, at) => ({
        label: before[row],
        status: ROW_STATUSES[pairs[row] % STATUSES],
        cells: Array.from(values.subarray(at * axes.length, (at + 1) * axes.length), (value) =>
          Number.isFinite(value) ? value : null,
        ),
      })),
      categories: axes.map(({ column, categorical }) =>
        Object.fromEntries(
          Array.from(categorical ? reader.codec.categories(taken, column) : [], ([code, name]) => [
            code,
            shortened(name, MAX_NAME_LENGTH),
          ]),
        ),
      ),
    };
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
      result: { rows: [], categories: [] },
    };
  },
);

/** As many rows of each class and status, from all over the block. Neighbouring rows of a sorted table are too much alike. */
function spreadOut(
  drawn: Int32Array,
  pairs: Uint16Array,
  counts: number[],
  { firstRow }: Block,
): Int32Array {
  const wanted = counts.map(() => 0);
  for (const row of drawn) wanted[pairs[row]]++;
  const firstRanks = counts.map(() => 0);
  return drawRows(rowSampler(counts, wanted, ['report', firstRow]), pairs, firstRanks, counts);
}

/** A bounded sample of the kept, removed and synthetic rows of each class, or of the class `only`, spread through the table. */
export async function plottedRows(
  planner: Planner,
  before: Table,
  after: Table,
  axes: Axis[],
  only?: number,
): Promise<{ rows: SampledRow[]; features: PlottedFeature[] }> {
  if (axes.length === 0) return { rows: [], features: [] };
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
  const isDrawn = sizes.map(
    (size, pair) => size > 0 && (only === undefined || Math.floor(pair / STATUSES) === only),
  );
  const kinds = isDrawn.filter(Boolean).length;
  const limit =
    only === undefined ? Math.min(MAX_ALIKE, Math.ceil(MAX_ROWS / kinds)) : MAX_OF_ONE_CLASS;
  const { source, schema } = before;
  const inRuns = sum(sizes) * source.columns.length > MAX_CELLS_READ_WHOLE;
  const sampler = rowSampler(
    sizes,
    isDrawn.map((drawn) => (drawn ? limit : 0)),
    ['report'],
    inRuns ? Math.max(PLACES.least, Math.floor(PLACES.all / kinds)) : Infinity,
  );
  const found = await planner.map(
    plottedRowsTask,
    { source, axes, sampler, inRuns },
    items.filter(({ firstRanks, counts }) => drawsAny(sampler, firstRanks, counts)),
  );
  return {
    rows: found.flatMap(({ rows }) => rows),
    features: axes.map((axis, at) => ({
      ...axis,
      name: schema.columns[axis.column].name,
      categories: Object.assign({}, ...found.map(({ categories }) => categories[at])),
    })),
  };
}
