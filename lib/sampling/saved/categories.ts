// A pilot knows a category by a hash of its stored bytes, which differs between 7 as a 32-bit integer, as a
// 64-bit one and as text. A saved pilot holds the values, and each table turns them into its own codes.

import type { FeatureBins } from '../../classifiers/binning.js';
import { defineTask } from '../../engine/task.js';
import type { Source } from '../../formats/source.js';
import { BlockReader } from '../../stages/blocks/reader.js';
import type { Block } from '../../stages/blocks/table.js';
import { matchFeatures } from '../../stages/model/predict.js';
import type { Feature } from '../../table/schema.js';
import type { Population } from '../population.js';
import type { Pilots, SavedPilots } from '../sampler.js';

/** By feature, the first row of the pilots' sample that has each of its categories. */
export function exampleRows(
  bins: readonly FeatureBins[],
  binsOf: (axis: number) => Uint8Array,
  rows: Float64Array,
): number[][] {
  return bins.map((feature, axis) => {
    if (!('codes' in feature)) return [];
    const column = binsOf(axis);
    return feature.codes.map((_, place) => rows[column.indexOf(place + 1)]);
  });
}

export const spellCategoriesTask = defineTask(
  'spell-categories',
  'read',
  async (
    { source, columns }: { source: Source; columns: number[] },
    { block, rows }: { block: Block; rows: number[] },
    { scratch },
  ): Promise<[code: number, value: string][][]> => {
    const reader = new BlockReader(scratch, source);
    const read = await reader.read(block.span, { columns, rows: Int32Array.from(rows) });
    return columns.map((column) => [...reader.codec.categories(read, column)]);
  },
);

/** Reads the `examples` for their values. */
export function savedPilots(
  { planner, table: { source, blocks } }: Population,
  pilots: Pilots,
  examples: readonly number[][],
): Promise<SavedPilots> {
  const features = matchFeatures(source, pilots);
  const axes = [...examples.keys()].filter((axis) => examples[axis].length > 0);
  const wanted = [...new Set(examples.flat())].sort((a, b) => a - b);
  const items = blocks
    .map((block) => ({
      block,
      rows: wanted.map((row) => row - block.firstRow).filter((row) => row >= 0 && row < block.rows),
    }))
    .filter(({ rows }) => rows.length > 0);
  const columns = axes.map((axis) => features[axis].column);
  return planner.reduce(spellCategoriesTask, { source, columns }, items, async (results) => {
    const values = features.map(() => new Map<number, string>());
    for await (const found of results)
      for (const [at, axis] of axes.entries())
        for (const [code, value] of found[at]) values[axis].set(code, value);
    const bins = pilots.bins.map((feature, axis) =>
      'codes' in feature
        ? { categories: feature.codes.map((code) => values[axis].get(code) as string) }
        : feature,
    );
    return { ...pilots, bins };
  });
}

/** The saved bins, for the table that `block` is of. */
export async function binsFor(
  { bins }: SavedPilots,
  features: readonly Feature[],
  reader: BlockReader,
  block: Block,
): Promise<FeatureBins[]> {
  const own: FeatureBins[] = [];
  for (const [axis, feature] of bins.entries())
    own.push(
      'categories' in feature
        ? {
            codes: await reader.codesOfValues(
              block.span,
              features[axis].column,
              feature.categories,
            ),
          }
        : feature,
    );
  return own;
}
