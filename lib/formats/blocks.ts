import type { Span } from '../store/store.js';
import type { Feature } from '../table/schema.js';

/** From the key=value folders above a file. */
export type FolderKeys = [name: string, value: string | null][];

/** Where a file's partition bounds a column: its least and its greatest value, or nulls for a column of nulls. */
export type PartitionRanges = [name: string, least: string | null, greatest: string | null][];

/** Whole row groups of a file, which an output of the same format can take as they are. */
export interface RowGroups {
  span: Span;
  metadata: Span;
  rows: number;
}

/** A block that is decoded from its file's pages. The range of bytes is only its share of the file. */
export interface PagedSpan extends Span {
  paged: {
    /** Where the format has noted how to read it. */
    record: Span;
    rows: number;
    /** Roughly. */
    decodedBytes: number;
    /** Its stored bytes may be more than a task can hold, so each chunk is dropped once it is decoded. */
    streamed?: boolean;
    /** Of a slice: what it fetches beyond its share of the file. */
    dictionaryBytes?: number;
    /** Those that hold it, perhaps with its neighbours. Absent where the table's schema is not the file's. */
    whole?: RowGroups;
    keys?: FolderKeys;
    /** Its statistics show that all its rows meet --where. */
    meetsCondition?: boolean;
  };
}

/** Where a block lies. Unless it is paged, the bytes are its rows, as text or as Arrow IPC. */
export type BlockSpan = Span & Partial<Pick<PagedSpan, 'paged'>>;

/** What is needed of a block. By default, all. Rows are in rising order. */
export interface Wanted {
  columns?: readonly number[];
  rows?: Int32Array;
  /** Keeps what is fetched from S3, by where it starts, for another read of the same block. */
  held?: Map<number, Uint8Array>;
}

/** Gives a byte for each of a feature's cells, and 0 for NaN. It must not depend on a cell's neighbours. */
export type CellMap = (cells: Float64Array | Float32Array) => Uint8Array;

export type MappedFeature = Feature & { map: CellMap };

export function decodedBytesOf(span: BlockSpan): number {
  return span.paged?.decodedBytes ?? span.end - span.start;
}

export function fetchedBytesOf({ start, end, paged }: BlockSpan): number {
  return end - start + (paged?.dictionaryBytes ?? 0);
}

export function rowGroupsHolding(span: BlockSpan): RowGroups | undefined {
  return span.paged?.whole;
}

/** So many small files are joined before any stage reads them. */
export const MANY_FILES = 64;

export function isSmallFile(bytes: number): boolean {
  return bytes <= 2 ** 19;
}
