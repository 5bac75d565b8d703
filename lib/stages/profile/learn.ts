import { type ChunkedArrays, readRange } from '../../engine/chunked-arrays.js';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { columnOf, hashRows } from '../../math/matrix.js';
import { sum } from '../../math/statistics.js';
import { DAY_ORDERS } from '../../table/dates.js';
import type { TypeOptions } from '../../table/infer.js';
import { type LearnedColumns, learnColumns, type SampledColumn } from '../../table/learn/index.js';
import type { Sample } from '../../table/points.js';
import { isNumeric, type Schema } from '../../table/schema.js';
import type { ReadFeature } from '../blocks/features.js';
import type { Table } from '../blocks/table.js';
import { drawColumnSample } from './draw.js';

interface Shared {
  schema: Schema;
  features: ReadFeature[];
  sample: ChunkedArrays<Sample>;
  rows: number;
  options: TypeOptions;
  rolesOnly: boolean;
}

type LearnedTable = Omit<LearnedColumns, 'hasDistinctFeature'> & { repeatsRows: boolean };

export const learnColumnsTask = defineTask(
  'learn-columns',
  'read',
  async (
    { schema, features, sample, rows, options, rolesOnly }: Shared,
    _: null,
    { scratch },
  ): Promise<LearnedTable> => {
    const { values, label } = await readRange(scratch, sample);
    const sampled: SampledColumn[] = [];
    for (const [axis, { column, time }] of features.entries()) {
      const cells = columnOf(values, features.length, axis);
      if (time) sampled[sampled.length - 1].times.push(cells);
      else sampled.push({ column, cells, times: [] });
    }
    const { hasDistinctFeature, ...learned } = learnColumns(
      schema,
      sampled,
      label,
      rows,
      options,
      !rolesOnly,
    );
    if (hasDistinctFeature) return { ...learned, repeatsRows: false };
    const axes = [...features.keys()].filter(
      (axis) =>
        !features[axis].time && learned.schema.columns[features[axis].column].role === 'feature',
    );
    const hashes = hashRows(values, features.length, axes).sort();
    return { ...learned, repeatsRows: hashes.some((hash, at) => hash === hashes[at + 1]) };
  },
  ({ sample, features }) => ({
    seconds: 2e-7 * sample.length * features.length,
    bytes: 8 * sample.length * features.length,
  }),
);

/** Learns from a sample what the columns' values show. `repeatsRows` says whether any two of its rows are equal. */
export async function learnTable(
  planner: Planner,
  table: Table,
  options: TypeOptions,
  rolesOnly: boolean,
  excerpt = table.blocks,
): Promise<LearnedTable> {
  const { schema, source, blocks } = table;
  const features = schema.columns.flatMap(({ role, type, storage }, column): ReadFeature[] => {
    // Dates that never repeat have been taken for an identifier.
    if (role !== 'feature' && (type !== 'identifier' || storage !== 'text')) return [];
    // No sample changes the role of a column of real numbers.
    if (rolesOnly && type === 'real') return [];
    const feature = { column, categorical: !isNumeric(type) };
    const mayBeDates =
      feature.categorical && storage === 'text' && source.columns[column].type !== 'boolean';
    return [feature, ...(mayBeDates ? DAY_ORDERS.map((time) => ({ ...feature, time })) : [])];
  });
  if (features.length === 0)
    return { schema, notes: [], warnings: [], flattened: [], withdrawn: [], repeatsRows: false };
  const sample = await drawColumnSample(planner, { ...table, blocks: excerpt }, features);
  const rows = sum(blocks.map((block) => block.rows));
  const [learned] = await planner.map(
    learnColumnsTask,
    { schema, features, sample, rows, options, rolesOnly },
    [null],
  );
  return learned;
}
