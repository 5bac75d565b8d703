import type { Data } from 'apache-arrow';
import { splitRange } from '../../math/ranges.js';
import { counting, sequence } from '../../math/sequences.js';
import { namesByCode } from '../../table/label-codes.js';
import { type ColumnProfile, emptyProfile } from '../../table/profile.js';
import type { DeclaredColumn, Feature, Schema } from '../../table/schema.js';
import type { AddedColumn } from '../added-columns.js';
import type { MappedFeature } from '../blocks.js';
import type { BlockData, BlockScan, Codec, Collector, Interpolations } from '../codec.js';
import { Collectors } from '../collector.js';
import {
  addColumns,
  type Batch,
  decodeBatch,
  encodeBatch,
  joinBatches,
  selectColumns,
  takeRows,
} from './batch.js';
import { cellsData, floatsData } from './compute/build.js';
import { textAt } from './compute/cell-text.js';
import { codesOf } from './compute/codes.js';
import { timesOf } from './compute/int96.js';
import { interpolateBatch } from './compute/interpolate.js';
import { cellsOf } from './compute/numbers.js';
import { holdsNumbers, holdsTimes } from './metadata/declare.js';
import { labelsIn, profileColumn } from './scan.js';
import { elementOf, withElements, withoutElements, withVectorsRebuilt } from './vectors.js';

/** So many cells of a matrix stay in the cache while each column passes over them. */
const CELLS_AT_ONCE = 2 ** 15;

const collectors = new Collectors<BlockData, Batch>();

/** A batch holds the stored columns. The elements of vectors come after those, and are worked out as needed. */
export class ArrowCodec implements Codec {
  constructor(private readonly declared: readonly DeclaredColumn[]) {}

  scan(
    block: BlockData,
    label: number,
    only: readonly number[] = sequence(this.declared.length),
  ): BlockScan {
    const batch = decodeBatch(block);
    const profiles = new Array<ColumnProfile>(this.declared.length).fill(emptyProfile());
    for (const column of only)
      profiles[column] = profileColumn(this.column(batch, column), this.declared[column]);
    return {
      lines: batch.rows,
      profiles,
      ...labelsIn(batch.columns[label], profiles[label], batch.rows),
    };
  }

  take(block: BlockData, rows: Int32Array): Batch {
    return takeRows(decodeBatch(block), rows);
  }

  drop(block: BlockData, rows: Int32Array): Batch {
    const batch = decodeBatch(block);
    const dropped = new Uint8Array(batch.rows);
    for (const row of rows) dropped[row] = 1;
    return takeRows(
      batch,
      counting(batch.rows).filter((row) => dropped[row] === 0),
    );
  }

  concat(blocks: BlockData[]): Batch {
    return joinBatches(blocks.map(decodeBatch));
  }

  collector(): Collector {
    return collectors.create({
      parse: decodeBatch,
      pick: (batch, rows) => detached(takeRows(batch, rows)),
      join: (parts) => encodeBatch(joinBatches(parts)),
    });
  }

  features(block: BlockData, features: readonly Feature[]): Float64Array {
    const batch = decodeBatch(block);
    const width = features.length;
    if (width === 1 && features[0].categorical)
      return codesOf(this.column(batch, features[0].column));
    const matrix = new Float64Array(batch.rows * width);
    const columns = features.map(({ column, categorical }) =>
      featureCells(this.column(batch, column), categorical),
    );
    for (const { from, to } of splitRange(batch.rows, Math.max(16, CELLS_AT_ONCE / width)))
      for (let axis = 0; axis < width; axis++)
        fillAxis(matrix, axis, width, columns[axis], from, to);
    return matrix;
  }

  mapped(block: BlockData, features: readonly MappedFeature[]): Uint8Array[] {
    const batch = decodeBatch(block);
    return features.map((feature) => feature.map(this.features(batch, [feature])));
  }

  interpolateRows(
    sourceRows: BlockData,
    interpolations: Interpolations,
    schema: Schema,
  ): Uint8Array {
    const made = interpolateBatch(this.toBatch(sourceRows), interpolations, schema);
    return encodeBatch(withoutElements(this.declared, withVectorsRebuilt(made, this.declared)));
  }

  categories(block: BlockData, column: number): Map<number, string> {
    const data = this.column(decodeBatch(block), column);
    return namesByCode(codesOf(data), (row) => textAt(data, row));
  }

  toBatch(block: BlockData): Batch {
    return withElements(this.declared, decodeBatch(block));
  }

  select(block: BlockData, columns: readonly number[]): Batch {
    return selectColumns(decodeBatch(block), columns);
  }

  withColumns(block: BlockData, added: readonly AddedColumn[]): Batch {
    return addColumns(decodeBatch(block), added);
  }

  withNumbers(block: BlockData, column: number, values: Float64Array): Batch {
    const batch = decodeBatch(block);
    return {
      ...batch,
      columns: batch.columns.with(column, floatsData(batch.fields[column], values)),
    };
  }

  withCells(block: BlockData, column: number, cells: readonly (string | null)[]): Batch {
    const batch = decodeBatch(block);
    return {
      ...batch,
      columns: batch.columns.with(
        column,
        cellsData(batch.fields[column], batch.columns[column], cells),
      ),
    };
  }

  private column({ columns }: Batch, column: number): Data {
    const { element } = this.declared[column];
    return element ? elementOf(columns[element.of], element) : columns[column];
  }
}

/** A column as numbers or category codes, with NaN for null. */
export function featureCells(data: Data, categorical: boolean): Float64Array | Float32Array {
  if (categorical) return codesOf(data);
  return holdsNumbers(data.type) || holdsTimes(data.type) ? cellsOf(data) : timesOf(data);
}

/** Taken rows still point at their block's dictionaries, which would hold the whole block in memory. */
function detached(batch: Batch): Batch {
  const shares = ({ dictionary, children }: Data): boolean => !!dictionary || children.some(shares);
  const shared = [...batch.columns.keys()].filter((at) => shares(batch.columns[at]));
  if (shared.length === 0) return batch;
  const [fields, columns] = [shared.map((at) => batch.fields[at]), [...batch.columns]];
  const copy = decodeBatch(
    encodeBatch({ ...batch, fields, columns: shared.map((at) => columns[at]) }),
  );
  for (const [place, at] of shared.entries()) columns[at] = copy.columns[place];
  return { ...batch, columns };
}

function fillAxis(
  matrix: Float64Array,
  axis: number,
  width: number,
  cells: Float64Array | Float32Array,
  from: number,
  to: number,
): void {
  for (let row = from, at = from * width + axis; row < to; row++, at += width)
    matrix[at] = Number.isFinite(cells[row]) ? cells[row] : Number.NaN;
}
