// New numbers that do not lie between two rows. Formats can only interpolate, so such a number is made
// between two rows that hold each column's least and greatest cell, and is then spliced into its parent.

import { defineTask } from '../../../engine/task.js';
import type { BlockData, Codec } from '../../../formats/codec.js';
import { codecFor } from '../../../formats/registry.js';
import type { Source } from '../../../formats/source.js';
import { normal } from '../../../kernels/math-kernel.js';
import { columnOf } from '../../../math/matrix.js';
import { KeyedRandom } from '../../../math/random.js';
import { counting } from '../../../math/sequences.js';
import { clamp, deviation } from '../../../math/statistics.js';
import type { Move, Seed, Synthesis } from '../../../methods/context.js';
import { sampleRanks } from '../../../methods/rank-sets.js';
import type { Scratch } from '../../../store/scratch.js';
import { type Span, spanOf } from '../../../store/store.js';
import type { Axis } from '../../../table/points.js';
import { relatedColumns, type Schema } from '../../../table/schema.js';
import type { Drawn } from './draws.js';
import { gatherSourceRows } from './source-rows.js';

const SAMPLE_CELLS = 2e6;
const MAX_SAMPLE_ROWS = 16_384;

/** The numeric columns that may take any value, and what a sample of the class shows of each. */
export interface Extent {
  /** The row of the least cells, then that of the greatest. */
  bounds: Span;
  columns: { axis: Axis; place: number; low: number; high: number; deviation: number }[];
}

interface Shared {
  source: Source;
  schema: Schema;
  axes: Axis[];
  seed: Seed;
}

export const measureExtentTask = defineTask(
  'measure-extent',
  'synthesize',
  async (
    { source, schema, axes, seed }: Shared,
    { parents, faithful, label }: Synthesis,
    { scratch, key },
  ): Promise<Extent> => {
    const codec = codecFor(source);
    const related = relatedColumns(schema);
    const free = axes.filter(
      ({ column, categorical }) =>
        !categorical && !(faithful && (schema.columns[column].pattern || related.has(column))),
    );
    const most = clamp(Math.floor(SAMPLE_CELLS / schema.columns.length), 64, MAX_SAMPLE_ROWS);
    const ranks = await sampleRanks(scratch, { length: parents.length }, most, [
      ...seed,
      'extent',
      label,
    ]);
    const { sourceRows } = await gatherSourceRows(scratch, codec, parents, ranks);
    const bounds = codec.collector();
    for (const sign of [-1, 1])
      bounds.add(extremeRow(codec, sourceRows, ranks.length, free, sign, schema), Int32Array.of(0));
    const values = codec.features(sourceRows, free);
    const columns = free.flatMap((axis, at) => {
      const cells = [...columnOf(values, free.length, at).filter(Number.isFinite).sort()];
      const [low, high] = [cells[0], cells[cells.length - 1]];
      return low < high
        ? { axis, place: axes.indexOf(axis), low, high, deviation: deviation(cells) }
        : [];
    });
    return { bounds: await scratch.putBytes(key, bounds.finish()), columns };
  },
  (_, __, { key }) => ({
    seconds: 0.2,
    bytes: 8 * SAMPLE_CELLS,
    result: { bounds: spanOf(key, 0), columns: [] },
  }),
);

/** Joins rows in pairs, each cell from the row where `sign` times it is greater, until one is left. */
function extremeRow(
  codec: Codec,
  all: BlockData,
  length: number,
  free: Axis[],
  sign: number,
  schema: Schema,
): BlockData {
  let block = all;
  for (let rows = length; rows > 1; rows = Math.ceil(rows / 2)) {
    const values = codec.features(block, free);
    const parent = counting(Math.ceil(rows / 2));
    const neighbor = parent.map((row) => rows - 1 - row);
    const gapsFor = (axis: number): Float64Array =>
      Float64Array.from(parent, (row) => {
        const [start, other] = [row, neighbor[row]].map(
          (end) => sign * values[end * free.length + axis],
        );
        return Number(Number.isNaN(start) || other > start);
      });
    const columnGaps = new Map(free.map(({ column }, axis) => [column, gapsFor(axis)]));
    block = codec.interpolateRows(
      block,
      { parent, neighbor, gap: new Float64Array(parent.length), columnGaps },
      schema,
    );
  }
  return block;
}

/** Copies of the parents with their free numbers moved. `points` are those of `onto`, one for each new row. */
export async function moveRows(
  scratch: Scratch,
  { source, schema, seed }: Omit<Shared, 'axes'>,
  sourceRows: BlockData,
  { parent, neighbor, gap, ranks }: Drawn,
  move: Move,
  { bounds, columns }: Extent,
  points?: Float64Array,
): Promise<Uint8Array> {
  const codec = codecFor(source);
  const values = codec.features(
    sourceRows,
    columns.map(({ axis }) => axis),
  );
  const noise = new KeyedRandom(...seed, 'noise');
  const [between, spliced] = [new Map<number, Float64Array>(), new Map<number, Float64Array>()];
  const none = new Float64Array(gap.length);
  for (const [at, { axis, place, low, high, deviation }] of columns.entries()) {
    const cellOf = (end: number): number => values[end * columns.length + at];
    const targets = gap.map((drawn, row) => {
      const start = cellOf(parent[row]);
      // The parent may lie beyond the sample's range, or lack the cell.
      if (!(start >= low && start <= high)) return Number.NaN;
      if ('outStep' in move) return start + drawn * move.outStep * (start - cellOf(neighbor[row]));
      if ('noise' in move)
        return start + move.noise * deviation * normal(noise, drawn * 2 ** 32, axis.column);
      const cells = points as Float64Array;
      return cells[(row * cells.length) / gap.length + place] * axis.divisor + axis.shift;
    });
    between.set(
      axis.column,
      targets.map((target) => clamp((target - low) / (high - low), 0, 1) || 0),
    );
    spliced.set(
      axis.column,
      targets.map((target) => Number(!Number.isNaN(target))),
    );
  }
  const ends = { parent: new Int32Array(gap.length), neighbor: new Int32Array(gap.length).fill(1) };
  const numbers = codec.interpolateRows(
    await scratch.store.get(bounds),
    { ...ends, gap: none, columnGaps: between },
    schema,
  );
  const both = codec.concat([sourceRows, numbers]);
  return codec.interpolateRows(
    both,
    {
      parent,
      neighbor: counting(gap.length).map((row) => ranks.length + row),
      gap: none,
      columnGaps: spliced,
    },
    schema,
  );
}
