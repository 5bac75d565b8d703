import type { Source } from '../../formats/source.js';
import { combineCodes } from '../../math/code-index.js';
import { columnOf } from '../../math/matrix.js';
import type { Units } from '../../methods/units.js';
import { findColumn } from '../../table/column-names.js';
import type { BlockReader } from './reader.js';
import type { Block } from './table.js';

/** The columns that the sampling options name, by position. */
export interface UnitColumns {
  unit: number[];
  strata: number[];
  scores: number[];
}

export function unitColumnsOf(
  { columns }: Source,
  units: Units = {},
  scores?: { column: string },
): UnitColumns {
  const names = columns.map(({ name }) => name);
  const find = (wanted: (string | undefined)[] = [], option: string): number[] =>
    wanted.flatMap((name) => (name === undefined ? [] : findColumn(names, name, option)));
  return {
    unit: [...find([units.group], 'group'), ...find(units.key, 'key')],
    strata: find(units.strata, 'strata'),
    scores: find([scores?.column], 'scores'),
  };
}

/** Reads those columns for some of a block's rows. A row whose key or group is missing is a unit by itself, known by its number, as is every row without `unit`. */
export async function readUnits(
  reader: BlockReader,
  block: Block,
  columns: UnitColumns,
  rows: Int32Array,
): Promise<{ unit?: Float64Array; stratum?: Float64Array; scores?: Float64Array }> {
  const features = [
    ...[...columns.unit, ...columns.strata].map((column) => ({ column, categorical: true })),
    ...columns.scores.map((column) => ({ column, categorical: false })),
  ];
  const wanted = rows.length < block.rows ? rows : undefined;
  const values = features.length > 0 ? await reader.features(block.span, features, wanted) : [];
  const cells = features.map((_, axis) =>
    features.length === 1
      ? (values as Float64Array)
      : columnOf(values as Float64Array, features.length, axis),
  );
  const unit = combined(cells.splice(0, columns.unit.length));
  const stratum = combined(cells.splice(0, columns.strata.length));
  for (let at = 0; stratum && at < rows.length; at++) stratum[at] ||= 0;
  for (let at = 0; unit && at < rows.length; at++)
    if (Number.isNaN(unit[at])) unit[at] = block.firstRow + rows[at];
  return { unit, stratum, scores: cells[0] };
}

/** Combines several columns' codes in the first one's array. A result is NaN only where all of its codes are. */
function combined([codes, ...others]: Float64Array[]): Float64Array | undefined {
  for (const next of others)
    for (let at = 0; at < codes.length; at++)
      if (!(Number.isNaN(codes[at]) && Number.isNaN(next[at])))
        codes[at] = combineCodes(codes[at] || 0, next[at] || 0);
  return codes;
}
