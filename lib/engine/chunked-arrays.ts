import pMap from 'p-map';
import { pickRagged } from '../math/matrix.js';
import type { Range } from '../math/ranges.js';
import { counting, lowerBound, shifted } from '../math/sequences.js';
import { type Arrays, arrayLike, concatenate } from '../store/arrays.js';
import { isS3 } from '../store/s3-location.js';
import type { Scratch } from '../store/scratch.js';

const S3_READS_AT_ONCE = 4;

export interface Chunk {
  key: string;
  length: number;
}

/**
 * A list too long for one task, stored in chunks. Each chunk holds the arrays `T`, with a fixed
 * number of values for each entry, unless it has `sizes`: those count each entry's `values`. An entry's position in the whole list is its rank.
 */
export interface ChunkedArrays<T extends Arrays> {
  length: number;
  chunks: (Chunk & { from: number })[];
  /** Never set: it carries the type. */
  arrays?: T;
}

export function chunkedArrays<T extends Arrays>(chunks: readonly Chunk[]): ChunkedArrays<T> {
  const chunked: ChunkedArrays<T> = { length: 0, chunks: [] };
  for (const { key, length } of chunks) {
    if (length > 0) chunked.chunks.push({ key, length, from: chunked.length });
    chunked.length += length;
  }
  return chunked;
}

/** The entries of a range of ranks, which must not be empty. */
export async function readRange<T extends Arrays>(
  scratch: Scratch,
  chunked: ChunkedArrays<T>,
  { from, to }: Range = { from: 0, to: chunked.length },
): Promise<T> {
  const chunks = chunked.chunks.filter(
    (chunk) => chunk.from < to && chunk.from + chunk.length > from,
  );
  const ragged: Float64Array[] = [];
  const result: Arrays = {};
  const take = (chunk: Chunk & { from: number }, arrays: Arrays, place: number): void => {
    const first = Math.max(from, chunk.from);
    const last = Math.min(to, chunk.from + chunk.length);
    if (arrays.sizes)
      ragged[place] = raggedValues(
        arrays,
        counting(last - first).map((at) => at + first - chunk.from),
      );
    for (const [name, array] of Object.entries(arrays)) {
      if (arrays.sizes && name === 'values') continue;
      const stride = array.length / chunk.length;
      const slice = array.subarray((first - chunk.from) * stride, (last - chunk.from) * stride);
      if (chunks.length === 1) result[name] = slice;
      else {
        result[name] ??= arrayLike(array, (to - from) * stride);
        result[name].set(slice, (first - from) * stride);
      }
    }
  };
  // A range within one chunk is a view of it, so that chunk cannot be borrowed.
  if (chunks.length === 1) {
    const [only] = chunks;
    take(only, await scratch.broadcastArrays(only.key, only.length / chunked.length), 0);
  } else await borrowChunks(scratch, chunks, chunked.length, take);
  if (ragged.length > 0) result.values = concatenate(Float64Array, ragged);
  return result as T;
}

/** The entries of some ranks, which must be sorted. Holds at most a few chunks at a time. */
export async function readRanks<T extends Arrays, Name extends keyof T & string = keyof T & string>(
  scratch: Scratch,
  chunked: ChunkedArrays<T>,
  ranks: Float64Array,
  names?: readonly Name[],
): Promise<Pick<T, Name>> {
  const result: Arrays = {};
  const ragged: Float64Array[] = [];
  const chunks = chunksHolding(chunked, ranks);
  await borrowChunks(scratch, chunks, chunked.length, (chunk, arrays, place) => {
    for (const [name, array] of Object.entries(arrays)) {
      if (names && !names.includes(name as Name)) continue;
      if (arrays.sizes && name === 'values') {
        ragged[place] = raggedValues(
          arrays,
          shifted(ranks.subarray(chunk.first, chunk.last), chunk.from),
        );
        continue;
      }
      const stride = array.length / chunk.length;
      result[name] ??= arrayLike(array, ranks.length * stride);
      const target = result[name];
      for (let at = chunk.first; at < chunk.last; at++) {
        const source = (ranks[at] - chunk.from) * stride;
        for (let value = 0; value < stride; value++) {
          target[at * stride + value] = array[source + value];
        }
      }
    }
  });
  if (ragged.length > 0) result.values = concatenate(Float64Array, ragged);
  return result as T;
}

function raggedValues({ values, sizes }: Arrays, entries: Int32Array): Float64Array {
  return pickRagged(values as Float64Array, sizes as Int32Array, entries);
}

/** The chunks that hold any of the sorted ranks, each with its stretch [first, last) of them. */
export function chunksHolding<T extends Arrays>(
  chunked: ChunkedArrays<T>,
  ranks: Float64Array,
): (Chunk & { from: number; first: number; last: number })[] {
  return chunked.chunks
    .map((chunk) => ({
      ...chunk,
      first: lowerBound(ranks, chunk.from),
      last: lowerBound(ranks, chunk.from + chunk.length),
    }))
    .filter(({ first, last }) => first < last);
}

/** Lends each chunk to `use`, in any order. Only S3 gains from several reads at once. */
async function borrowChunks<P extends Chunk>(
  scratch: Scratch,
  chunks: P[],
  length: number,
  use: (chunk: P, arrays: Arrays, place: number) => void,
): Promise<void> {
  await pMap(
    chunks,
    (chunk, place) =>
      scratch.withArrays(chunk.key, chunk.length / length, (arrays) => use(chunk, arrays, place)),
    { concurrency: isS3(scratch.root) ? S3_READS_AT_ONCE : 1 },
  );
}

/** The range of each chunk. */
export function rangesOf({ chunks }: ChunkedArrays<Arrays>): Range[] {
  return chunks.map(({ from, length }) => ({ from, to: from + length }));
}
