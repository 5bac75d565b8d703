import type { Data } from 'apache-arrow';
import { counting } from '../../math/sequences.js';
import type { Feature, Schema } from '../../table/schema.js';
import { type AddedColumn, addedValue } from '../added-columns.js';
import type {
  BlockFault,
  BlockScan,
  CellType,
  Codec,
  Collector,
  Interpolations,
} from '../codec.js';
import type { Batch } from '../columnar/batch.js';
import type { TextSource } from '../source.js';
import { DelimitedCodec } from './delimited-codec.js';
import { decodeText } from './encoding.js';
import { isDataLine, LineFault, type LineSyntax, linesOf } from './line-syntax.js';

/** Reads each line of a block, and says where the first that cannot be read is. */
export function mapLines<T>(
  block: Uint8Array,
  comment: string | undefined,
  read: (line: string) => T,
): { results: (T | undefined)[] } | { fault: BlockFault } {
  const results: (T | undefined)[] = [];
  try {
    for (const line of linesOf(decodeText(block), comment))
      results.push(line === undefined ? undefined : read(line));
    return { results };
  } catch (error) {
    if (!(error instanceof LineFault)) throw error;
    return { fault: { code: error.code, line: results.length, message: error.message } };
  }
}

/** LIBSVM, sparse ARFF and JSON Lines. Real rows move as whole lines; all else is done on a dense copy. */
export class LineCodec implements Codec {
  private readonly dense: DelimitedCodec;
  private readonly lines: DelimitedCodec;

  constructor(
    protected readonly source: TextSource,
    private readonly syntax: LineSyntax,
  ) {
    this.dense = new DelimitedCodec(syntax.dense, source.columns);
    // With no quotes, a record is a line. A tab as the delimiter leaves only blank lines empty.
    this.lines = new DelimitedCodec({ ...source.dialect, quotes: '', delimiter: '\t' }, [
      { name: '' },
    ]);
  }

  scan(block: Uint8Array, label: number): BlockScan | { fault: BlockFault } {
    const dense = this.densify(block);
    return dense instanceof Uint8Array ? this.dense.scan(dense, label) : dense;
  }

  take(block: Uint8Array, rows: Int32Array): Uint8Array {
    return this.lines.take(block, rows);
  }

  drop(block: Uint8Array, rows: Int32Array): Uint8Array {
    return this.lines.drop(block, rows);
  }

  concat(blocks: Uint8Array[]): Uint8Array {
    return this.lines.concat(blocks);
  }

  collector(): Collector {
    return this.lines.collector();
  }

  features(block: Uint8Array, features: readonly Feature[]): Float64Array {
    return this.dense.features(this.densify(block) as Uint8Array, features);
  }

  categories(block: Uint8Array, column: number): Map<number, string> {
    return this.dense.categories(this.densify(block) as Uint8Array, column);
  }

  toBatch(block: Uint8Array, schema: Schema): Batch {
    return this.dense.toBatch(this.densify(block) as Uint8Array, schema);
  }

  interpolateRows(
    sourceRows: Uint8Array,
    interpolations: Interpolations,
    schema: Schema,
  ): Uint8Array {
    const interpolated = this.dense.interpolateRows(
      this.densify(sourceRows) as Uint8Array,
      interpolations,
      schema,
    );
    return this.linesLike(interpolated, sourceRows, interpolations.parent);
  }

  withNumbers(block: Uint8Array, column: number, values: Float64Array): Uint8Array {
    return this.withCells(block, column, Array.from(values, String));
  }

  withCells(block: Uint8Array, column: number, cells: readonly (string | null)[]): Uint8Array {
    const changed = this.dense.withCells(this.densify(block) as Uint8Array, column, cells);
    return this.linesLike(changed, block, counting(cells.length));
  }

  /** Dense rows as lines, each in the manner of one of the `models`. */
  private linesLike(dense: Uint8Array, models: Uint8Array, rows: Int32Array): Uint8Array {
    const { dialect } = this.source;
    const modelLines = linesOf(decodeText(models), dialect.comment).filter(
      (line) => line !== undefined,
    );
    const rawRow = this.dense.cells(dense).rawRows();
    const lines = Array.from(rows, (model, row) =>
      this.syntax.lineOf(rawRow(row), modelLines[model]),
    );
    return Buffer.from(lines.join(dialect.newline) + dialect.newline);
  }

  typed(block: Uint8Array, column: number, storage: CellType): Data {
    return this.dense.typed(this.densify(block) as Uint8Array, column, storage);
  }

  select(block: Uint8Array, columns: readonly number[]): Uint8Array {
    const { dialect } = this.source;
    const lines = linesOf(decodeText(block), dialect.comment).filter((line) => line !== undefined);
    const select = this.syntax.selector(columns);
    const rawRow = this.dense.cells(this.densify(block) as Uint8Array).rawRows();
    return Buffer.from(
      lines.map((line, row) => select(line, rawRow(row)) + dialect.newline).join(''),
    );
  }

  withColumns(block: Uint8Array, added: readonly AddedColumn[]): Uint8Array {
    let row = -1;
    const extended = decodeText(block).replace(/[^\r\n]+/g, (line) => {
      if (!isDataLine(line, this.source.dialect.comment)) return line;
      row++;
      return this.syntax.extend(
        line,
        added.map((column) => ({ name: column.name, value: addedValue(column, row) })),
      );
    });
    return this.lines.drop(Buffer.from(extended), new Int32Array(0));
  }

  /** A line for each of the block's lines, so that line numbers carry over. */
  private densify(block: Uint8Array): Uint8Array | { fault: BlockFault } {
    const dense = mapLines(block, this.source.dialect.comment, (line) =>
      this.syntax.cellsOf(line).join(','),
    );
    return 'fault' in dense
      ? dense
      : Buffer.from(dense.results.map((line) => `${line ?? ''}\n`).join(''));
  }
}
