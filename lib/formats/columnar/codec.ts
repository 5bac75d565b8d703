import { type Data, tableFromIPC } from 'apache-arrow';
import { counting } from '../../math/sequences.js';
import { namesByCode } from '../../table/label-codes.js';
import type { Feature, Schema } from '../../table/schema.js';
import type { AddedColumn } from '../added-columns.js';
import type { BlockScan, Codec, Collector, Interpolations } from '../codec.js';
import { Collectors } from '../collector.js';
import {
  addColumns,
  type Batch,
  decodeBatch,
  encodeBatch,
  joinBatches,
  takeRows,
} from './batch.js';
import { cellsData } from './build.js';
import { interpolateBatch } from './interpolate.js';
import { scanBatch } from './scan.js';
import { rebuildVectors } from './spark.js';
import { codesOf, holdsNumbers, holdsTimes, numbersOf, textAt } from './values.js';

const collectors = new Collectors<Batch>();

export class ArrowCodec implements Codec {
  scan(block: Uint8Array, label: number): BlockScan {
    return scanBatch(decodeBatch(block), label);
  }

  take(block: Uint8Array, rows: Int32Array): Uint8Array {
    return encodeBatch(takeRows(decodeBatch(block), rows));
  }

  drop(block: Uint8Array, rows: Int32Array): Uint8Array {
    let next = 0;
    const kept = counting(tableFromIPC(block).numRows).filter((row) => {
      if (row !== rows[next]) return true;
      next++;
      return false;
    });
    return this.take(block, kept);
  }

  concat(blocks: Uint8Array[]): Uint8Array {
    if (blocks.length === 1) return blocks[0];
    return encodeBatch(joinBatches(blocks.map(decodeBatch)));
  }

  collector(): Collector {
    return collectors.create({
      parse: decodeBatch,
      pick: (batch, rows) => detached(takeRows(batch, rows)),
      join: (parts) => encodeBatch(joinBatches(parts)),
    });
  }

  features(block: Uint8Array, features: readonly Feature[]): Float64Array {
    const { columns, rows } = decodeBatch(block);
    const matrix = new Float64Array(rows * features.length);
    for (const [axis, { column, categorical }] of features.entries()) {
      const data = columns[column];
      const cells = categorical
        ? codesOf(data)
        : holdsNumbers(data.type) || holdsTimes(data.type)
          ? numbersOf(data)
          : new Float64Array(0);
      fillAxis(matrix, axis, features.length, cells);
    }
    return matrix;
  }

  interpolateRows(
    sourceRows: Uint8Array,
    interpolations: Interpolations,
    schema: Schema,
  ): Uint8Array {
    return encodeBatch(
      rebuildVectors(interpolateBatch(decodeBatch(sourceRows), interpolations, schema)),
    );
  }

  categories(block: Uint8Array, column: number): Map<number, string> {
    const data = decodeBatch(block).columns[column];
    return namesByCode(codesOf(data), (row) => textAt(data, row));
  }

  toBatch(block: Uint8Array): Batch {
    return decodeBatch(block);
  }

  withCells(block: Uint8Array, column: number, cells: readonly (string | null)[]): Uint8Array {
    const batch = decodeBatch(block);
    return encodeBatch({
      ...batch,
      columns: batch.columns.with(
        column,
        cellsData(batch.fields[column], batch.columns[column], cells),
      ),
    });
  }

  withColumns(block: Uint8Array, added: readonly AddedColumn[]): Uint8Array {
    return encodeBatch(addColumns(decodeBatch(block), added));
  }
}

/** Taken rows still point at their block's dictionaries, which would hold the whole block in memory. */
function detached(batch: Batch): Batch {
  const shares = ({ dictionary, children }: Data): boolean => !!dictionary || children.some(shares);
  return batch.columns.some(shares) ? decodeBatch(encodeBatch(batch)) : batch;
}

function fillAxis(matrix: Float64Array, axis: number, width: number, cells: Float64Array): void {
  for (let row = 0, at = axis; at < matrix.length; row++, at += width)
    matrix[at] = Number.isFinite(cells[row]) ? cells[row] : Number.NaN;
}
