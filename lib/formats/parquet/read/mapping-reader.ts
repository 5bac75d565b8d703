import { DataType } from 'apache-arrow';
import { codesOfPrefixed } from '../../../kernels/string-kernel.js';
import { lowerBound } from '../../../math/sequences.js';
import type { MappedFeature } from '../../blocks.js';
import { featureCells } from '../../columnar/codec.js';
import type { SchemaNode } from '../metadata/schema.js';
import { widthOf } from '../metadata/schema.js';
import type { PageHeader } from '../page.js';
import { splitDataPage } from '../page.js';
import { mapRuns } from '../rle.js';
import { ENCODING } from '../spec.js';
import { toData } from '../stored-types.js';
import type { RowChoice } from './chunk-reader.js';
import { ChunkReader, type ChunkSlice, usesDictionary } from './chunk-reader.js';
import { pickEncoded } from './decode-values.js';
import { Validity } from './validity.js';

/** A page of which only some rows are chosen passes through here. */
let pageBytes = new Uint8Array(0);

/** Turns a flat column's chosen rows into a byte each, with 0 for null. No value is kept, or even copied. */
export class MappingReader extends ChunkReader {
  private entries: Uint8Array = new Uint8Array(0);
  private filled = 0;

  constructor(
    leaf: SchemaNode,
    chunk: ChunkSlice,
    choice: RowChoice,
    private readonly type: DataType,
    private readonly feature: MappedFeature,
    private readonly out: Uint8Array,
  ) {
    super(leaf, chunk, choice);
  }

  override close(): void {
    if (this.filled !== this.out.length)
      throw new RangeError('A column has other rows than its row group');
    this.entries = new Uint8Array(0);
  }

  protected addDictionary(plain: Uint8Array, count: number): void {
    this.entries = this.map(plain, ENCODING.plain, count);
  }

  protected addData(header: PageHeader, body: Uint8Array): void {
    const { from, to, rows } = this.choice;
    const [first, count] = [this.row - from, header.values];
    this.row += count;
    const range = [Math.max(0, first), Math.min(first + count, to - from)];
    const [start, end] = rows ? range.map((row) => lowerBound(rows, row)) : range;
    if (start >= end) return;

    if (pageBytes.length < count) pageBytes = new Uint8Array(count);
    const isWhole = end - start === count;
    const bytes = isWhole ? this.out.subarray(start, end) : pageBytes.subarray(0, count);
    const { definitions, encoding, values } = splitDataPage(
      header,
      body,
      this.leaf,
      this.decompress,
    );
    const validity = new Validity(definitions, count);
    const { present } = validity;
    if (present > 0 && usesDictionary(encoding))
      mapRuns(values.subarray(1), values[0], this.entries, bytes.subarray(0, present));
    else if (present > 0) bytes.set(this.map(values, encoding, present));
    validity.spread(bytes);

    if (!isWhole)
      for (let at = start; at < end; at++) this.out[at] = bytes[(rows ? rows[at] : at) - first];
    this.filled += end - start;
  }

  private map(encoded: Uint8Array, encoding: number, count: number): Uint8Array {
    const { type, leaf, feature } = this;
    const isText = widthOf(leaf) === 0 && feature.categorical && !DataType.isDecimal(type);
    if (isText && encoding === ENCODING.plain) return feature.map(codesOfPrefixed(encoded, count));
    const values = pickEncoded(encoded, encoding, leaf, count);
    const cells = featureCells(toData(values, type, leaf), feature.categorical);
    return feature.map(DataType.isFloat(type) ? withoutInfinities(cells) : cells);
  }
}

/** In place. An infinity counts as missing, as it does among the features of any other format. */
function withoutInfinities<T extends Float64Array | Float32Array>(cells: T): T {
  for (let at = 0; at < cells.length; at++)
    if (Math.abs(cells[at]) === Infinity) cells[at] = Number.NaN;
  return cells;
}
