import { counting, lowerBound, shifted } from '../../../math/sequences.js';
import { sum } from '../../../math/statistics.js';
import { concatenate } from '../../../store/arrays.js';
import { type SchemaNode, widthOf } from '../metadata/schema.js';
import {
  countOf,
  type DataPage,
  decodeLevels,
  isFull,
  type PageHeader,
  splitDataPage,
} from '../page.js';
import { decodeRuns, pickFromRuns } from '../rle.js';
import { ENCODING } from '../spec.js';
import { fixedValues, joinValues, type Values } from '../values.js';
import type { RowChoice } from './chunk-reader.js';
import { ChunkReader, type ChunkSlice, usesDictionary } from './chunk-reader.js';
import { pickEncoded } from './decode-values.js';
import { Validity } from './validity.js';

/** The chosen rows of one leaf column. */
export interface LeafRows {
  /** For each entry. Absent where all are 0, and where all are the greatest. */
  repetitions?: Uint8Array;
  definitions?: Uint8Array;
  entries: number;
  /** One for each entry that has a place, null or not. With a `dictionary`, they are 32-bit indexes into it. */
  values: Values;
  dictionary?: Values;
}

/** The last column's dictionary buffer, kept for the next. On a wide table, allocating one for each column is slower than decoding. */
let spare: Uint8Array | undefined;

/** Decodes a column chunk page by page. A page that holds no chosen row is not even decompressed. */
export class LeafReader extends ChunkReader {
  /** As it is stored, in a buffer that may be larger. */
  private dictionary?: { plain: Uint8Array; count: number };
  private readonly levels: Omit<LeafRows, 'values' | 'dictionary'>[] = [];
  private readonly values: Values[] = [];
  /** Into the dictionary, with −1 for null. Those of neighbouring pages are looked up together. */
  private readonly indexes: Int32Array[] = [];
  private chosen = 0;

  constructor(
    leaf: SchemaNode,
    chunk: ChunkSlice,
    choice: RowChoice,
    private readonly keepsDictionary: boolean,
  ) {
    super(leaf, chunk, choice);
  }

  override close(): void {
    if (this.keepsDictionary) return;
    this.lookUp();
    spare = this.dictionary ? new Uint8Array(this.dictionary.plain.buffer) : spare;
    this.dictionary = undefined;
  }

  finish(): LeafRows {
    const { levels: pages, leaf, choice, keepsDictionary } = this;
    if (this.chosen !== (choice.rows?.length ?? choice.to - choice.from))
      throw new RangeError('A column has other rows than its row group');
    const levels = (name: 'repetitions' | 'definitions', usual: number): Uint8Array | undefined =>
      pages.some((page) => page[name])
        ? concatenate(
            Uint8Array,
            pages.map((page) => page[name] ?? new Uint8Array(page.entries).fill(usual)),
          )
        : undefined;
    const rows = {
      repetitions: levels('repetitions', 0),
      definitions: levels('definitions', leaf.definition),
      entries: sum(pages.map(({ entries }) => entries)),
    };
    if (!keepsDictionary) return { ...rows, values: joinValues(this.values, widthOf(leaf)) };
    const indexes = concatenate(Int32Array, this.indexes).map((index) => Math.max(0, index));
    return {
      ...rows,
      values: fixedValues(new Uint8Array(indexes.buffer), 4),
      dictionary: joinValues([this.entriesAt(), ...this.values], 0),
    };
  }

  protected addDictionary(plain: Uint8Array, count: number): void {
    if (this.dictionary) throw new RangeError('A column has two dictionaries');
    // With some room, since the next is seldom of the same size.
    const buffer =
      spare && spare.length >= plain.length ? spare : new Uint8Array(1.25 * plain.length);
    spare = undefined;
    buffer.set(plain);
    this.dictionary = { plain: buffer.subarray(0, plain.length), count };
  }

  protected addData(header: PageHeader, body: Uint8Array): void {
    const { leaf } = this;
    const flat = leaf.repeats === 0 ? this.flatEntries(header.values) : undefined;
    if (flat?.length === 0) return;
    const encoded = splitDataPage(header, body, leaf, this.decompress);
    const isOptional = leaf.repeats === 0 && leaf.definition === 1 && leaf.placed === 0;
    if (isOptional) this.addOptional(encoded, header.values, flat);
    else this.addWithLevels(encoded, header.values, flat);
  }

  /** Its levels are single bits, and need no unpacking. */
  private addOptional(page: DataPage, count: number, entries?: Int32Array): void {
    const validity = new Validity(page.definitions, count);
    const { present } = validity;
    const positions = present < count ? validity.positionsOf(entries ?? counting(count)) : entries;
    this.levels.push({
      definitions: positions && present < count ? levelsOf(positions) : undefined,
      entries: entries?.length ?? count,
    });
    this.addValues(page, present, positions);
  }

  private addWithLevels(encoded: DataPage, count: number, flat?: Int32Array): void {
    const { leaf } = this;
    const page = decodeLevels(encoded, leaf, count);
    const entries = page.repetitions ? this.repeatedEntries(page.repetitions) : flat;
    const present =
      !page.definitions || isFull(page.definitions, leaf.definition)
        ? count
        : countOf(page.definitions, leaf.definition);
    const definitions = present < count ? page.definitions : undefined;
    const positions = definitions ? positionsOf(definitions, entries, leaf) : entries;
    const pick = (levels?: Uint8Array): Uint8Array | undefined =>
      levels && entries
        ? new Uint8Array(entries.length).map((_, at) => levels[entries[at]])
        : levels;
    this.levels.push({
      repetitions: pick(page.repetitions),
      definitions: pick(definitions),
      entries: entries?.length ?? count,
    });
    this.addValues(page, present, positions);
  }

  private addValues(
    { encoding, values: bytes }: DataPage,
    count: number,
    positions?: Int32Array,
  ): void {
    const listed = this.dictionary?.count ?? 0;
    if (count > 0 && usesDictionary(encoding)) {
      this.indexes.push(
        positions
          ? pickFromRuns(bytes.subarray(1), bytes[0], positions, listed)
          : decodeRuns(bytes.subarray(1), bytes[0], new Int32Array(count), listed),
      );
      return;
    }
    const picked = pickEncoded(bytes, encoding, this.leaf, count, positions);
    if (this.keepsDictionary) {
      // Values that are written out though the column keeps its dictionary are added to it.
      const first = listed + sum(this.values.map((earlier) => earlier.count));
      this.indexes.push(counting(picked.count).map((at) => first + at));
    } else this.lookUp();
    this.values.push(picked);
  }

  private lookUp(): void {
    if (this.indexes.length > 0)
      this.values.push(this.entriesAt(concatenate(Int32Array, this.indexes.splice(0))));
  }

  private entriesAt(indexes?: Int32Array): Values {
    const { plain, count } = this.dictionary ?? { plain: new Uint8Array(0), count: 0 };
    return pickEncoded(plain, ENCODING.plain, this.leaf, count, indexes);
  }

  /** The chosen among a page's entries, or undefined for all. Here each is a row. */
  private flatEntries(count: number): Int32Array | undefined {
    const { from, to, rows } = this.choice;
    const first = this.row - from;
    const end = Math.min(this.row + count, to) - from;
    this.row += count;
    let entries: Int32Array | undefined;
    if (rows)
      entries = shifted(rows.subarray(lowerBound(rows, first), lowerBound(rows, end)), first);
    else if (first < 0 || end - first < count)
      entries = counting(Math.max(0, end - first)).subarray(Math.max(0, -first));
    this.chosen += entries?.length ?? count;
    return entries;
  }

  /** The same where a row has several entries, and may have begun on the page before. */
  private repeatedEntries(repetitions: Uint8Array): Int32Array | undefined {
    const { from, to, rows } = this.choice;
    const entries = new Int32Array(repetitions.length);
    let row = this.row - 1 - from;
    let next = rows ? lowerBound(rows, row) : 0;
    let [count, isChosen] = [0, rows ? rows[next] === row : row >= 0 && row < to - from];
    for (let at = 0; at < repetitions.length; at++) {
      if (repetitions[at] === 0) {
        if (rows && isChosen) next++;
        row++;
        isChosen = rows ? rows[next] === row : row >= 0 && row < to - from;
        this.chosen += Number(isChosen);
      }
      if (isChosen) entries[count++] = at;
    }
    this.row = row + 1 + from;
    return count === repetitions.length ? undefined : entries.subarray(0, count);
  }
}

/** For each chosen entry that has a place: its position among the page's values, or −1 if it is null. */
function positionsOf(
  definitions: Uint8Array,
  entries: Int32Array | undefined,
  { definition, placed }: SchemaNode,
): Int32Array {
  const positions = new Int32Array(entries?.length ?? definitions.length);
  let count = 0;
  for (let at = 0, next = 0, position = 0; next < positions.length; at++) {
    const isPresent = definitions[at] === definition;
    if (!entries || entries[next] === at) {
      next++;
      if (definitions[at] >= placed) positions[count++] = isPresent ? position : -1;
    }
    position += Number(isPresent);
  }
  return positions.subarray(0, count);
}

function levelsOf(positions: Int32Array): Uint8Array {
  const levels = new Uint8Array(positions.length);
  for (let at = 0; at < positions.length; at++) levels[at] = 1 + (positions[at] >> 31);
  return levels;
}
