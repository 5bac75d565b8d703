import { pMapIterable } from 'p-map';
import type { Range } from '../math/ranges.js';
import { lowerBound } from '../math/sequences.js';
import { type Arrays, arrayLike } from '../store/arrays.js';
import type { Scratch } from '../store/scratch.js';

const READS_AT_ONCE = 4;

export interface Piece {
  key: string;
  length: number;
}

/**
 * A list too long for one task, stored in pieces. Each piece holds the arrays `T`, with a fixed
 * number of values for each entry. An entry's position in the whole list is its rank.
 */
export interface Sheet<T extends Arrays> {
  length: number;
  pieces: (Piece & { from: number })[];
  /** Never set: it carries the type. */
  arrays?: T;
}

export function sheetOf<T extends Arrays>(pieces: readonly Piece[]): Sheet<T> {
  const sheet: Sheet<T> = { length: 0, pieces: [] };
  for (const { key, length } of pieces) {
    if (length > 0) sheet.pieces.push({ key, length, from: sheet.length });
    sheet.length += length;
  }
  return sheet;
}

/** The entries of a range of ranks, which must not be empty. */
export async function readRange<T extends Arrays>(
  scratch: Scratch,
  sheet: Sheet<T>,
  { from, to }: Range = { from: 0, to: sheet.length },
): Promise<T> {
  const pieces = sheet.pieces.filter(
    (piece) => piece.from < to && piece.from + piece.length > from,
  );
  const result: Arrays = {};
  for await (const { piece, arrays } of loaded(scratch, pieces, sheet.length)) {
    const first = Math.max(from, piece.from);
    const last = Math.min(to, piece.from + piece.length);
    for (const [name, array] of Object.entries(arrays)) {
      const stride = array.length / piece.length;
      const slice = array.subarray((first - piece.from) * stride, (last - piece.from) * stride);
      if (pieces.length === 1) result[name] = slice;
      else {
        result[name] ??= arrayLike(array, (to - from) * stride);
        result[name].set(slice, (first - from) * stride);
      }
    }
  }
  return result as T;
}

/** The entries of some ranks, which must be sorted. Holds a few pieces at a time. */
export async function readRanks<T extends Arrays, Name extends keyof T & string = keyof T & string>(
  scratch: Scratch,
  sheet: Sheet<T>,
  ranks: Float64Array,
  names?: readonly Name[],
): Promise<Pick<T, Name>> {
  const result: Arrays = {};
  for await (const { piece, arrays } of loaded(
    scratch,
    piecesHolding(sheet, ranks),
    sheet.length,
  )) {
    for (const [name, array] of Object.entries(arrays)) {
      if (names && !names.includes(name as Name)) continue;
      const stride = array.length / piece.length;
      result[name] ??= arrayLike(array, ranks.length * stride);
      const target = result[name];
      for (let at = piece.first; at < piece.last; at++) {
        const source = (ranks[at] - piece.from) * stride;
        for (let value = 0; value < stride; value++) {
          target[at * stride + value] = array[source + value];
        }
      }
    }
  }
  return result as T;
}

/** The pieces that hold any of the sorted ranks, each with its stretch [first, last) of them. */
export function piecesHolding<T extends Arrays>(
  sheet: Sheet<T>,
  ranks: Float64Array,
): (Piece & { from: number; first: number; last: number })[] {
  return sheet.pieces
    .map((piece) => ({
      ...piece,
      first: lowerBound(ranks, piece.from),
      last: lowerBound(ranks, piece.from + piece.length),
    }))
    .filter(({ first, last }) => first < last);
}

function loaded<P extends Piece>(
  scratch: Scratch,
  pieces: P[],
  length: number,
): AsyncIterable<{ piece: P; arrays: Arrays }> {
  return pMapIterable(
    pieces,
    async (piece) => ({
      piece,
      arrays: await scratch.broadcastArrays(piece.key, piece.length / length),
    }),
    { concurrency: READS_AT_ONCE },
  );
}
