import { columnOf } from '../math/matrix.js';
import { sequence } from '../math/sequences.js';
import { numberFromText } from '../options/types.js';
import type { ColumnProfile } from '../table/profile.js';
import { type DeclaredColumn, type Feature, featuresOf, type Schema } from '../table/schema.js';
import type { BlockData, BlockFault, BlockScan, Codec, Interpolations } from './codec.js';

/** A codec that takes some further values for missing cells, in every column but the label. The rows keep them as they are. */
export class MissingValuesCodec implements Codec {
  private readonly numbers: number[];

  constructor(
    private readonly inner: Codec,
    private readonly values: readonly string[],
    private readonly declared: readonly DeclaredColumn[],
  ) {
    // A 32-bit column holds −999.9 a little off.
    this.numbers = values
      .map(numberFromText)
      .filter(Number.isFinite)
      .flatMap((value) => [value, Math.fround(value)]);
  }

  scan(
    block: BlockData,
    label: number,
    only?: readonly number[],
  ): BlockScan | { fault: BlockFault } {
    const scan = this.inner.scan(block, label, only);
    if ('fault' in scan) return scan;
    const columns = (only ?? sequence(scan.profiles.length)).filter(
      (column) => column !== label && !this.declared[column].type?.match(/date|nested|vector/),
    );
    const numbers = this.inner.features(
      block,
      columns.map((column) => ({ column, categorical: false })),
    );
    for (const [axis, column] of columns.entries())
      this.recount(scan.profiles[column], block, column, columnOf(numbers, columns.length, axis));
    return scan;
  }

  features(block: BlockData, features: readonly Feature[]): Float64Array {
    const values = this.inner.features(block, features);
    for (const [axis, { column, categorical }] of features.entries()) {
      const missing = categorical ? [...this.namedIn(block, column).keys()] : this.numbers;
      for (let at = axis; at < values.length; at += features.length)
        if (missing.includes(values[at])) values[at] = Number.NaN;
    }
    return values;
  }

  interpolateRows(
    sourceRows: BlockData,
    interpolations: Interpolations,
    schema: Schema,
  ): Uint8Array {
    const { parent, neighbor, gap } = interpolations;
    const columnGaps = new Map(interpolations.columnGaps);
    const features = featuresOf(schema).filter(
      ({ column }) => schema.columns[column].numbers?.incomplete,
    );
    const values = this.features(sourceRows, features);
    for (const [axis, { column }] of features.entries()) {
      const cells = columnOf(values, features.length, axis);
      columnGaps.set(
        column,
        (columnGaps.get(column) ?? gap).map((columnGap, row) =>
          Number.isNaN(cells[parent[row]] - cells[neighbor[row]])
            ? Number(gap[row] >= 0.5)
            : columnGap,
        ),
      );
    }
    return this.inner.interpolateRows(sourceRows, { ...interpolations, columnGaps }, schema);
  }

  take: Codec['take'] = (block, rows) => this.inner.take(block, rows);
  drop: Codec['drop'] = (block, rows) => this.inner.drop(block, rows);
  concat: Codec['concat'] = (blocks) => this.inner.concat(blocks);
  collector: Codec['collector'] = () => this.inner.collector();
  categories: Codec['categories'] = (block, column) => this.inner.categories(block, column);
  toBatch: Codec['toBatch'] = (block, schema) => this.inner.toBatch(block, schema);
  select: Codec['select'] = (block, columns) => this.inner.select(block, columns);
  withColumns: Codec['withColumns'] = (block, columns) => this.inner.withColumns(block, columns);
  withNumbers: Codec['withNumbers'] = (block, column, values) =>
    this.inner.withNumbers(block, column, values);
  withCells: Codec['withCells'] = (block, column, cells) =>
    this.inner.withCells(block, column, cells);

  /** The codes of a column's categories that stand for missing cells. */
  private namedIn(block: BlockData, column: number): Map<number, string> {
    return new Map(
      [...this.inner.categories(block, column)].filter(([, name]) => this.values.includes(name)),
    );
  }

  private recount(
    profile: ColumnProfile,
    block: BlockData,
    column: number,
    cells: Float64Array,
  ): void {
    const marked = cells.filter((cell) => this.numbers.includes(cell));
    if (marked.length > 0) {
      const rest = cells.filter((cell) => !Number.isNaN(cell) && !this.numbers.includes(cell));
      profile.numbers -= marked.length;
      profile.missing += marked.length;
      profile.fractions = rest.filter((cell) => !Number.isInteger(cell)).length;
      profile.min = rest.reduce((a, b) => Math.min(a, b), Number.MAX_VALUE);
      profile.max = rest.reduce((a, b) => Math.max(a, b), -Number.MAX_VALUE);
    }
    if (profile.words === 0) return;
    const named = this.namedIn(block, column);
    const codes = this.inner.features(block, [{ column, categorical: true }]);
    // Words such as "None" are no words among numbers as it is.
    const words = codes.filter(
      (code, row) =>
        named.has(code) &&
        Number.isNaN(cells[row]) &&
        !/^(none|na|--?|\.)$/i.test(named.get(code) as string),
    ).length;
    profile.words -= words;
    profile.missing += words;
    if (this.values.includes(profile.firstWord?.text as string)) profile.firstWord = undefined;
  }
}
