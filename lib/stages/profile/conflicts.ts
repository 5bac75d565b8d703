// Equal rows with different labels: no model can get both right, and new rows spread the confusion.

import { type ChunkedArrays, readRange } from '../../engine/chunked-arrays.js';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { Source } from '../../formats/source.js';
import { columnOf, hashRows } from '../../math/matrix.js';
import { lowerBound, sequence } from '../../math/sequences.js';
import { argMax, sum } from '../../math/statistics.js';
import { className, message } from '../../messages.js';
import { UNLABELLED } from '../../table/classes.js';
import type { Sample } from '../../table/points.js';
import { type Feature, featuresOf } from '../../table/schema.js';
import { count } from '../../wording.js';
import { BlockReader } from '../blocks/reader.js';
import { parseCost } from '../blocks/speeds.js';
import { type Block, classCounts, labelsOf, type Table } from '../blocks/table.js';
import { drawSample } from './draw.js';

const MAX_CHECKED_CELLS = 1e6;
const MAX_CHECKED_ROWS = 4096;
const GLANCED_ROWS = 64;
const FILTER_SLOTS = 1 << 15;
/** Real tables have a few. */
const MIN_NOTED_SHARE = 0.05;
/** A larger table is searched only if its sample repeats a row. */
const ALWAYS_SEARCHED_CELLS = 1e6;

interface Shared {
  source: Source;
  features: Feature[];
  sample: ChunkedArrays<Sample>;
  rare: number;
}

/** Returns the sampled rare rows that equal one of the block's rows of another class. */
export const findConflictsTask = defineTask(
  'find-conflicts',
  'read',
  async (
    { source, features, sample, rare }: Shared,
    block: Block,
    { scratch },
  ): Promise<number[]> => {
    const hash = (values: Float64Array): Float64Array =>
      hashRows(values, features.length, sequence(features.length));
    const [{ values }, labels] = await Promise.all([
      readRange(scratch, sample),
      labelsOf(scratch, block),
    ]);
    const reader = new BlockReader(scratch, source);
    // Equal rows are equal in any one column, which rules most out cheaply.
    const axis = mostVaried(values, features.length);
    const rows = rowsHolding(
      await reader.features(block.span, [features[axis]]),
      columnOf(values, features.length, axis),
    ).filter((row) => labels[row] < UNLABELLED && labels[row] !== rare);
    if (rows.length === 0) return [];
    const others = hash(await reader.features(block.span, features, rows)).sort();
    return [...hash(values).entries()].flatMap(([row, rowHash]) =>
      others[lowerBound(others, rowHash)] === rowHash ? row : [],
    );
  },
  ({ source }, { span }) => parseCost(source, span),
);

/** A filter of hashes rules out most rows more quickly than the set can. */
function rowsHolding(cells: Float64Array, values: Float64Array): Int32Array {
  const [wanted, filter] = [new Set(values), new Uint8Array(FILTER_SLOTS)];
  for (const hash of hashRows(values, 1, [0])) filter[hash & (FILTER_SLOTS - 1)] = 1;
  const hashes = hashRows(cells, 1, [0]);
  const rows: number[] = [];
  for (let row = 0; row < cells.length; row++)
    if (filter[hashes[row] & (FILTER_SLOTS - 1)] === 1 && wanted.has(cells[row])) rows.push(row);
  return Int32Array.from(rows);
}

/** The axis with the most different values in the first rows. */
function mostVaried(values: Float64Array, width: number): number {
  const first = values.subarray(0, GLANCED_ROWS * width);
  return argMax(sequence(width).map((axis) => new Set(columnOf(first, width, axis)).size));
}

export async function warnOfConflicts(
  planner: Planner,
  table: Table,
  repeatsRows: boolean,
): Promise<void> {
  const features = featuresOf(table.schema);
  const classes = classCounts(table);
  const cells = sum(classes.map(({ count }) => count)) * features.length;
  if (cells === 0 || (!repeatsRows && cells > ALWAYS_SEARCHED_CELLS)) return;
  const rare = classes.length - 1;
  const most = Math.min(MAX_CHECKED_ROWS, Math.ceil(MAX_CHECKED_CELLS / features.length));
  const sample = await drawSample(
    planner,
    table,
    features,
    classes.map((_, label) => (label === rare ? most : 0)),
    [],
  );
  const { conflicts, checked } = await planner.reduce(
    findConflictsTask,
    { source: table.source, features, sample, rare },
    table.blocks,
    async (results) => {
      const rows = new Set<number>();
      for await (const found of results) for (const row of found) rows.add(row);
      return { conflicts: rows.size, checked: sample.length };
    },
  );
  if (conflicts < Math.max(2, MIN_NOTED_SHARE * checked)) return;
  const among = checked < classes[rare].count ? 'sampled rows' : 'rows';
  planner.warn(
    message`CONFLICTING_LABELS: ${count(conflicts)} of the ${count(checked)} ${among} of class ${className(classes[rare].name)} also appear with another label, and no model can tell those apart.`,
  );
}
