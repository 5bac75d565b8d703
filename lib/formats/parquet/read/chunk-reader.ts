import { LIMITS } from '../../../limits.js';
import type { Range } from '../../../math/ranges.js';
import type { Decompress } from '../../compression/compression.js';
import { decompressorFor } from '../compression.js';
import type { ColumnChunk } from '../metadata/footer.js';
import type { SchemaNode } from '../metadata/schema.js';
import type { PageHeader } from '../page.js';
import { isDataPage, openDictionaryPage, readPageHeader } from '../page.js';
import { ENCODING, PAGE_TYPE } from '../spec.js';

/** What to read of a column chunk. */
export interface ChunkSlice extends ColumnChunk {
  /** The chunk's dictionary page, if the slice starts after it. */
  dictionary?: Range;
  /** How many of the chunk's rows begin before `start`. */
  firstRow?: number;
}

/** The rows [from, to) of a row group, or just `rows` of those, counted from `from`. */
export interface RowChoice extends Range {
  rows?: Int32Array;
}

/** Takes a column chunk page by page. */
export abstract class ChunkReader {
  protected readonly decompress: Decompress;
  /** How many rows begin before the next page. */
  protected row: number;

  constructor(
    protected readonly leaf: SchemaNode,
    private readonly chunk: ChunkSlice,
    protected readonly choice: RowChoice,
  ) {
    this.decompress = decompressorFor(chunk.codec);
    this.row = chunk.firstRow ?? 0;
  }

  get holdsLists(): boolean {
    return this.leaf.repeats > 0;
  }

  /** Whether no later page holds a chosen row. A list may go on in the next page, so lists are read to the end. */
  get isDone(): boolean {
    return !this.holdsLists && this.row >= endOf(this.choice) && this.row > 0;
  }

  /** Returns how many of the bytes it has taken, and keeps none. Unless they are `cutShort`, they must end with a page. */
  add(bytes: Uint8Array, cutShort = false): number {
    let at = 0;
    while (at < bytes.length && !this.isDone) {
      const header = cutShort ? wholeHeader(bytes, at) : readPageHeader(bytes, at);
      if (!header || (cutShort && header.end > bytes.length)) break;
      if (
        header.end > bytes.length ||
        header.values > this.chunk.values + LIMITS.categories * Number(!isDataPage(header))
      )
        throw new RangeError('A page does not fit its column');
      const body = bytes.subarray(header.start, header.end);
      at = header.end;
      if (isDataPage(header)) this.addData(header, body);
      else if (header.type === PAGE_TYPE.dictionary)
        this.addDictionary(openDictionaryPage(header, body, this.decompress), header.values);
    }
    return at;
  }

  /** Says that no more pages will come. */
  close(): void {}

  /** The bytes are valid only during the call. */
  protected abstract addDictionary(plain: Uint8Array, count: number): void;
  protected abstract addData(header: PageHeader, body: Uint8Array): void;
}

/** The row of the group after the last that is chosen. */
export function endOf({ from, to, rows }: RowChoice): number {
  return rows ? from + (rows.at(-1) ?? -1) + 1 : to;
}

/** A damaged header is found again, and refused, when the rest of the chunk is read. */
function wholeHeader(bytes: Uint8Array, at: number): PageHeader | undefined {
  try {
    return readPageHeader(bytes, at);
  } catch {
    return undefined;
  }
}

export function usesDictionary(encoding: number): boolean {
  return encoding === ENCODING.dictionary || encoding === ENCODING.plainDictionary;
}
