import type { Data } from 'apache-arrow';
import { asBuffer } from '../../store/arrays.js';
import { namesByCode } from '../../table/label-codes.js';
import type { DeclaredColumn, Feature, Schema } from '../../table/schema.js';
import type { AddedColumn } from '../added-columns.js';
import type { MappedFeature } from '../blocks.js';
import type {
  BlockFault,
  BlockScan,
  CellType,
  Codec,
  Collector,
  Interpolations,
} from '../codec.js';
import { Collectors } from '../collector.js';
import type { Batch } from '../columnar/batch.js';
import { Cells, endsInLineBreak } from './cells.js';
import type { Dialect } from './dialect.js';
import { interpolateCells } from './interpolate.js';
import { linesOf } from './line-syntax.js';
import { readCells } from './read-cells.js';
import { dropRecords, rowBounds, takeRecords } from './rows.js';
import { scanCells } from './scan.js';
import { cellsToBatch, typedColumn } from './to-batch.js';
import { cellFormatter, emptyCell, quoteCell } from './write-cells.js';

const collectors = new Collectors<Uint8Array, Int32Array>();

export class DelimitedCodec implements Codec {
  constructor(
    private readonly dialect: Dialect,
    private readonly columns: readonly DeclaredColumn[],
  ) {}

  scan(
    block: Uint8Array,
    label: number,
    only?: readonly number[],
  ): BlockScan | { fault: BlockFault } {
    const cells = this.cells(block);
    const fault = this.commentIn(block) ?? cells.fault;
    return fault ? { fault } : scanCells(cells, this.dialect, this.columns, label, only);
  }

  take(block: Uint8Array, rows: Int32Array): Uint8Array {
    return this.terminated(
      takeRecords(block, rowBounds(block, this.dialect, this.columns.length), rows),
    );
  }

  drop(block: Uint8Array, rows: Int32Array): Uint8Array {
    return this.terminated(
      dropRecords(block, rowBounds(block, this.dialect, this.columns.length), rows),
    );
  }

  concat(blocks: Uint8Array[]): Uint8Array {
    return Buffer.concat(blocks);
  }

  collector(): Collector {
    return collectors.create({
      parse: (block) => rowBounds(block, this.dialect, this.columns.length).slice(),
      pick: (bounds, rows, block) => this.terminated(takeRecords(block, bounds, rows)),
      join: (parts) => this.concat(parts),
    });
  }

  features(block: Uint8Array, features: readonly Feature[]): Float64Array {
    return readCells(this.cells(block), features, 'rows').slice();
  }

  mapped(block: Uint8Array, features: readonly MappedFeature[]): Uint8Array[] {
    const cells = this.cells(block);
    const values = readCells(cells, features, 'columns');
    return features.map(({ map }, axis) =>
      map(values.subarray(axis * cells.rows, (axis + 1) * cells.rows)),
    );
  }

  interpolateRows(
    sourceRows: Uint8Array,
    interpolations: Interpolations,
    schema: Schema,
  ): Uint8Array {
    return interpolateCells(this.cells(sourceRows), interpolations, schema, this.dialect);
  }

  categories(block: Uint8Array, column: number): Map<number, string> {
    const codes = this.features(block, [{ column, categorical: true }]);
    const cells = this.cells(block);
    return namesByCode(codes, (row) => cells.text(row, column));
  }

  toBatch(block: Uint8Array, schema: Schema): Batch {
    return cellsToBatch(this.cells(block), schema);
  }

  typed(block: Uint8Array, column: number, storage: CellType): Data {
    const isStrict = storage === 'words' && this.dialect.strictMissing;
    return typedColumn(this.cells(block), column, isStrict ? 'text' : storage);
  }

  select(block: Uint8Array, chosen: readonly number[]): Uint8Array {
    const { offsets, rows, columns, start } = this.cells(block);
    const newline = Buffer.from(this.dialect.newline);
    const delimiter = this.dialect.delimiter.charCodeAt(0);
    const out = Buffer.allocUnsafeSlow(block.length + (rows + 1) * newline.length);
    let end = 0;
    for (let row = 0, first = 0; row < rows; row++, first += columns + 2) {
      for (const column of chosen) {
        const to = offsets[first + column + 1] - 1 - start;
        for (let at = offsets[first + column] - start; at < to; at++) out[end++] = block[at];
        out[end++] = delimiter;
      }
      end += newline.copy(out, end - 1) - 1;
    }
    return out.subarray(0, end);
  }

  withColumns(block: Uint8Array, added: readonly AddedColumn[]): Uint8Array {
    const { offsets, rows, columns, start } = this.cells(block);
    // One character a byte, so that the block's own bytes pass through untouched.
    const text = asBuffer(block).toString('latin1');
    const formatters = added.map((column) => cellFormatter(column, this.dialect));
    const pieces: string[] = [];
    let copied = 0;
    for (let row = 0; row < rows; row++) {
      const end = offsets[row * (columns + 2) + columns] - 1 - start;
      pieces.push(text.slice(copied, end));
      for (const formatCell of formatters) pieces.push(this.dialect.delimiter, formatCell(row));
      copied = end;
    }
    pieces.push(text.slice(copied));
    return this.terminated(Buffer.from(pieces.join(''), 'latin1'));
  }

  withNumbers(block: Uint8Array, column: number, values: Float64Array): Uint8Array {
    return this.withCells(
      block,
      column,
      Array.from(values, (value) => String(value).replace('.', this.dialect.decimal)),
    );
  }

  withCells(block: Uint8Array, column: number, cells: readonly (string | null)[]): Uint8Array {
    const { dialect } = this;
    const { offsets, columns, start } = this.cells(block);
    const text = asBuffer(block).toString('latin1');
    let copied = 0;
    const pieces = cells.map((cell, row) => {
      const [from, next] = offsets.subarray(row * (columns + 2) + column);
      const [before, old] = [
        text.slice(copied, from - start),
        text.slice(from - start, next - 1 - start),
      ];
      copied = next - 1 - start;
      const [, padding, mark] = /^([ \t]*)(.?)/s.exec(old) as RegExpExecArray;
      if (cell === null) return before + padding + emptyCell(dialect);
      const quote = mark !== '' && dialect.quotes.includes(mark) ? mark : '';
      if (!quote && cell.includes(dialect.delimiter))
        return before + padding + quoteCell(cell, dialect);
      return before + padding + quote + cell + quote;
    });
    return Buffer.from(pieces.join('') + text.slice(copied), 'latin1');
  }

  cells(block: Uint8Array): Cells {
    return new Cells(block, this.dialect, this.columns.length);
  }

  /** A comment after a row's cells would be taken for a part of the last. */
  private commentIn(block: Uint8Array): BlockFault | undefined {
    const { comment } = this.dialect;
    if (!comment || !asBuffer(block).includes(comment)) return undefined;
    const unquoted = (text = ''): string =>
      text.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/g, '');
    const line = linesOf(asBuffer(block).toString('latin1'), comment).findIndex((text) =>
      unquoted(text).includes(comment),
    );
    const message =
      'a comment follows this row, and none follows the first rows. Put it on a line of its own.';
    return line < 0 ? undefined : { code: 'MALFORMED_INPUT', line, message };
  }

  private terminated(text: Uint8Array): Uint8Array {
    return endsInLineBreak(text) ? text : Buffer.concat([text, Buffer.from(this.dialect.newline)]);
  }
}
