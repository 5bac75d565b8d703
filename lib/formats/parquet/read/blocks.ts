import pMap from 'p-map';
import type { Sizing } from '../../../engine/task.js';
import { batchesBy, type Range } from '../../../math/ranges.js';
import { lowerBound } from '../../../math/sequences.js';
import { argMax, sum } from '../../../math/statistics.js';
import type { Read, Span } from '../../../store/store.js';
import { bitAt, copyBits } from '../../columnar/compute/bits.js';
import {
  type ColumnChunk,
  footerOf,
  moveGroup,
  PARQUET_MAGIC,
  type RowGroup,
} from '../metadata/footer.js';
import { type SchemaNode, widthOf } from '../metadata/schema.js';
import type { ChunkSlice } from './chunk-reader.js';
import { RANGES_AT_ONCE } from './fetch-chunks.js';
import type { PageIndex } from './page-index.js';
import { indexPages } from './page-index.js';

// A block of a Parquet file is a run of small row groups, one of a usual size, or some rows of a large one.

/** Writers make a page of each column for about a megabyte, so smaller blocks would decode each several times. */
const BLOCK_SIZES = 8;
/** A slice may grow by this factor, so as to end where the pages do. */
const MAX_GROWTH = 8;
/** A block that is read by column may hold this many times --block-size, or it joins small groups up to fewer. */
const BY_COLUMN = { blockSizes: 256, joinedSizes: 4, bytesPerRow: 64 };
/**
 * A group is streamed, column by column, where its slices would spend more than one share of its
 * bytes on fetching the dictionaries again, and less than another is in flight at once.
 */
const STREAMING = { minRefetched: 0.5, maxInFlight: 0.5, minFilled: 0.85 };

export type BlockSizing = Sizing & { byColumn: boolean };

/** Some rows of a row group, with its chunks by leaf. */
export interface GroupSlice extends Range {
  chunks: ChunkSlice[];
  /** In base 64, a bit for each of its rows, set where its table's log has deleted it or --where leaves it out. */
  deleted?: string;
}

/** A slice's rows that are not deleted, counted from its first. Undefined where that is all of them. */
export function liveRowsOf({ from, to, deleted }: GroupSlice): Int32Array | undefined {
  if (deleted === undefined) return undefined;
  const [bits, rows] = [Buffer.from(deleted, 'base64'), new Int32Array(to - from)];
  let count = 0;
  for (let row = 0; row < rows.length; row++) if (!bitAt(bits, row)) rows[count++] = row;
  return rows.subarray(0, count);
}

/** Some of a bitmap's bits, as a slice holds them. Undefined where none is set. */
export function deletedIn(bits: Uint8Array, { from, to }: Range): string | undefined {
  const own = Buffer.alloc(Math.ceil((to - from) / 8));
  copyBits(bits, from, to - from, own, 0);
  return own.some(Boolean) ? own.toString('base64') : undefined;
}

export function liveCountOf(slice: GroupSlice): number {
  return liveRowsOf(slice)?.length ?? slice.to - slice.from;
}

/** Rows that become one block, unless they are `large`. */
export interface GroupRun {
  span: Span;
  rows: number;
  decodedBytes: number;
  groups: RowGroup[];
  /** A footer of these groups alone, as if they began a file. */
  footer: () => Uint8Array;
  large: boolean;
  streamed: boolean;
}

/** What a task holds of each chunk of a group, and how much of that makes a block. */
function measureOf(
  leaves: readonly SchemaNode[],
  { blockBytes, taskBytes, byColumn }: BlockSizing,
): {
  bytesOf(chunks: readonly ColumnChunk[]): number[];
  isStreamed(chunks: readonly ColumnChunk[]): boolean;
  joined: number;
  usual: number;
  largest: number;
} {
  // Lists are decoded whole, however they are read.
  if (!byColumn || leaves.some(({ repeats }) => repeats > 0)) {
    const usual = Math.min(BLOCK_SIZES * blockBytes, Math.max(blockBytes, taskBytes / 8));
    return {
      bytesOf: (chunks) => chunks.map((chunk, at) => chunkBytes(chunk, leaves[at])),
      isStreamed: () => false,
      joined: blockBytes,
      usual,
      largest: 1.5 * usual,
    };
  }
  const largest = Math.min(BY_COLUMN.blockSizes * blockBytes, Math.max(blockBytes, taskBytes));
  const usual = largest / 2;
  // A share of the stored bytes, a bin for each cell, and a few numbers for each row.
  const holding = (chunks: readonly ColumnChunk[], share: number): number[] =>
    chunks.map(
      ({ start, end, values }) =>
        share * (end - start) + values * (1 + BY_COLUMN.bytesPerRow / chunks.length),
    );
  const isStreamed = (chunks: readonly ColumnChunk[]): boolean => {
    const held = sum(holding(chunks, 1));
    const dictionaries = sum(chunks.map(({ start, dataStart }) => dataStart - start));
    const refetched = ((held / usual) * dictionaries) / sum(chunks.map(storedBytes));
    return (
      held > largest &&
      refetched > STREAMING.minRefetched &&
      shareInFlight(chunks) < STREAMING.maxInFlight
    );
  };
  return {
    bytesOf: (chunks) => holding(chunks, isStreamed(chunks) ? shareInFlight(chunks) : 1),
    isStreamed,
    joined: Math.min(largest, BY_COLUMN.joinedSizes * blockBytes),
    usual,
    largest,
  };
}

function storedBytes({ start, end }: ColumnChunk): number {
  return end - start;
}

/** The most of a group's bytes that are in memory at once, if each chunk is dropped when it is decoded. */
function shareInFlight(chunks: readonly ColumnChunk[]): number {
  const sizes = chunks.map(storedBytes).sort((a, b) => b - a);
  return sum(sizes.slice(0, RANGES_AT_ONCE)) / sum(sizes);
}

/** A dictionary's pages say little of the size of what they stand for. */
export function chunkBytes({ bytes, values }: ColumnChunk, leaf: SchemaNode): number {
  return Math.max(bytes, values * (widthOf(leaf) || 16));
}

export function runsOf(
  file: Span,
  groups: readonly RowGroup[],
  leaves: readonly SchemaNode[],
  sizing: BlockSizing,
): GroupRun[] {
  if (groups.some(({ chunks }) => chunks.length !== leaves.length))
    throw new RangeError('A row group has other columns than the schema');
  const measure = measureOf(leaves, sizing);
  const heldOf = ({ chunks }: RowGroup): number => sum(measure.bytesOf(chunks));
  // A streamed group joins no other.
  const sizeOf = (group: RowGroup): number =>
    measure.isStreamed(group.chunks) ? measure.largest + 1 : heldOf(group);
  const inOrder = groups.every((group, at) => at === 0 || group.start >= groups[at - 1].end);
  return batchesBy(groups, sizeOf, measure.joined, inOrder ? Infinity : 1).map((run) => {
    const [{ start }, { end }] = [run[0], run[run.length - 1]];
    const decodedBytes = sum(
      run.flatMap(({ chunks }) => chunks.map((chunk, at) => chunkBytes(chunk, leaves[at]))),
    );
    return {
      span: { ...file, start, end },
      rows: sum(run.map(({ rows }) => rows)),
      decodedBytes,
      groups: run,
      footer: () =>
        footerOf(
          new Map(),
          run.map(({ struct }) => moveGroup(struct, PARQUET_MAGIC.length - start)),
        ),
      large: sum(run.map(heldOf)) > measure.largest,
      streamed: run.some(({ chunks }) => measure.isStreamed(chunks)),
    };
  });
}

/** Cuts a large row group into slices, where the pages of its heaviest column end if that can be. */
export async function cutGroup(
  read: Read,
  file: Span,
  { to: rows, chunks, deleted }: GroupSlice,
  leaves: readonly SchemaNode[],
  sizing: BlockSizing,
): Promise<GroupSlice[]> {
  const indexes = await pMap(chunks, (chunk, at) => indexPages(read, file, chunk, leaves[at]), {
    concurrency: 12,
  });
  const measure = measureOf(leaves, sizing);
  const sizes = measure.bytesOf(chunks);
  const rowsIn = (bytes: number): number => Math.max(1, Math.floor((rows * bytes) / sum(sizes)));
  const usual = rowsIn(measure.usual);
  // Each slice of a streamed group pays for the dictionaries, so it is as large as it may be.
  const [least, most] = measure.isStreamed(chunks)
    ? [rowsIn(STREAMING.minFilled * measure.largest), rowsIn(measure.largest)]
    : [
        Math.ceil(usual / 2),
        Math.max(usual, Math.min(MAX_GROWTH * usual, rowsIn(sizing.taskBytes / 2))),
      ];
  const edges = [
    ...indexes[argMax(sizes)].pages.map(({ row }) => row).filter((row) => row < rows),
    rows,
  ];
  const slices: GroupSlice[] = [];
  const bits = deleted === undefined ? undefined : Buffer.from(deleted, 'base64');
  for (let from = 0; from < rows; from = slices[slices.length - 1].to) {
    const edge = edges[Math.min(lowerBound(edges, from + least), edges.length - 1)];
    const range = { from, to: edge - from <= most ? edge : from + most };
    slices.push({
      ...range,
      deleted: bits && deletedIn(bits, range),
      chunks: chunks.map((chunk, at) =>
        pagesFor(chunk, indexes[at], range, widthOf(leaves[at]) === 0),
      ),
    });
  }
  return slices;
}

function pagesFor(
  chunk: ColumnChunk,
  { dictionary, pages }: PageIndex,
  { from, to }: Range,
  isText: boolean,
): ChunkSlice {
  const first = pages.findLast(({ row }) => row <= from);
  const last = pages.findLast(({ row, beginsRow }) => (beginsRow ? row < to : row <= to));
  if (!first || !last) throw new RangeError('A column has no pages');
  // A writer gives up on a dictionary that grows too large, so later pages seldom need it. Text may be a column of categories, whose order is the dictionary's.
  const isNeeded =
    isText ||
    pages.some((page) => page.usesDictionary && page.from >= first.from && page.to <= last.to);
  return {
    ...chunk,
    start: first.from,
    end: last.to,
    firstRow: first.row,
    dictionary: isNeeded ? dictionary : undefined,
  };
}
