import { readRange } from '../../engine/chunked-arrays.js';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { Source } from '../../formats/source.js';
import { rowsLabelled } from '../../kernels/label-kernel.js';
import { ExactSum } from '../../math/exact-sum.js';
import { columnOf } from '../../math/matrix.js';
import { clamp } from '../../math/statistics.js';
import { UNLABELLED } from '../../table/classes.js';
import { ColumnSample } from '../../table/learn/column-sample.js';
import { type Axis, type Scale, scaleInPlace } from '../../table/points.js';
import { chosenNumbers, featuresOf } from '../../table/schema.js';
import { BlockReader } from '../blocks/reader.js';
import { isSparse, sparseAxis } from '../blocks/sparse.js';
import { parseCost } from '../blocks/speeds.js';
import { type Block, labelsOf, remainingRows, type Table } from '../blocks/table.js';
import { drawColumnSample } from './draw.js';

/** One feature's cells in one block, after min-max scaling, which keeps their squares finite. */
interface Moments {
  count: number;
  sum: number[];
  squares: number[];
}

export const measureTask = defineTask(
  'measure',
  'read',
  async (
    { source, axes, labelled }: { source: Source; axes: Axis[]; labelled: boolean },
    block: Block,
    { scratch },
  ): Promise<Moments[]> => {
    const labels = await labelsOf(scratch, block);
    const rows = labelled ? rowsLabelled(labels, 0, UNLABELLED - 1) : remainingRows(labels);
    const values = await new BlockReader(scratch, source).features(block.span, axes);
    scaleInPlace(values, axes);
    return axes.map(({ categorical }, axis) => {
      const [sum, squares] = [new ExactSum(), new ExactSum()];
      let count = 0;
      for (let at = 0; !categorical && at < rows.length; at++) {
        const value = values[rows[at] * axes.length + axis];
        if (Number.isNaN(value)) continue;
        sum.add(value);
        squares.add(value * value);
        count++;
      }
      return { count, sum: sum.parts, squares: squares.parts };
    });
  },
  ({ source }, { span }) => ({ ...parseCost(source, span), result: [] }),
);

/** How each feature is scaled for distances, from the whole table. */
export async function axesFor(planner: Planner, table: Table, scale: Scale): Promise<Axis[]> {
  if (isSparse(table)) return [await sparseAxis(planner, table, scale)];
  const byRange = featuresOf(table.schema).map((feature): Axis => {
    const range = chosenNumbers(table.schema.columns[feature.column]);
    if (!range || scale === 'none') return { ...feature, shift: 0, divisor: 1 };
    return {
      ...feature,
      shift: range.min,
      divisor: Math.min(range.max - range.min, Number.MAX_VALUE) || 1,
    };
  });
  const axes = scale === 'none' ? byRange : await refitOnSample(planner, table, byRange, scale);
  if (scale !== 'standard') return axes;

  return planner.reduce(
    measureTask,
    { source: table.source, axes, labelled: table.hasChosenRows === true },
    table.blocks,
    async (results) => {
      const totals = axes.map(() => ({ count: 0, sum: new ExactSum(), squares: new ExactSum() }));
      for await (const block of results) {
        for (const [axis, { count, sum, squares }] of block.entries()) {
          totals[axis].count += count;
          for (const part of sum) totals[axis].sum.add(part);
          for (const part of squares) totals[axis].squares.add(part);
        }
      }
      return axes.map((axis, at) => {
        const { count, sum, squares } = totals[at];
        const mean = sum.value / count;
        const deviation = Math.sqrt(squares.value / count - mean * mean);
        if (!(deviation > 0)) return axis;
        return {
          ...axis,
          shift: axis.shift + mean * axis.divisor,
          divisor: deviation * axis.divisor,
        };
      });
    },
  );
}

/** `robust` maps these quantiles to 0 and 1. */
const ROBUST_QUANTILES = [0.05, 0.95];
/** A marker stands at most this far from the other values, as a share of their range. */
const MARKER_DISTANCE = 0.5;

/** Scales again the columns whose range says little: all of them for `robust`, and else those with a marker at an end. */
async function refitOnSample(
  planner: Planner,
  table: Table,
  axes: Axis[],
  scale: Scale,
): Promise<Axis[]> {
  const { columns } = table.schema;
  const refitted = axes.filter(
    ({ column }) =>
      columns[column].numbers && (scale === 'robust' || columns[column].pattern?.outlying),
  );
  if (refitted.length === 0) return axes;
  const sample = await drawColumnSample(planner, table, refitted);
  const fitted = await planner.once(
    'axes',
    async () => {
      const { values } = await readRange(planner.scratch, sample);
      return refitted.map((axis, at) =>
        refit(
          axis,
          columnOf(values, refitted.length, at),
          columns[axis.column].pattern?.outlying ?? [],
          scale,
        ),
      );
    },
    () => refitted,
  );
  const byColumn = new Map(fitted.map((axis) => [axis.column, axis]));
  return axes.map((axis) => byColumn.get(axis.column) ?? axis);
}

function refit(axis: Axis, cells: Float64Array, markers: number[], scale: Scale): Axis {
  const rest = new ColumnSample(cells.filter((cell) => !markers.includes(cell)));
  const [min, max] = [rest.quantile(0), rest.quantile(1)];
  if (!(max > min)) return axis;
  const [low, high] =
    scale === 'robust' ? ROBUST_QUANTILES.map((share) => rest.quantile(share)) : [min, max];
  const [shift, divisor] = high > low ? [low, high - low] : [min, max - min];
  const reach = MARKER_DISTANCE * divisor;
  const moved = markers.map((marker): [number, number] => [
    marker,
    clamp(marker, min - reach, max + reach),
  ]);
  return { ...axis, shift, divisor: Math.min(divisor, Number.MAX_VALUE), moved };
}
