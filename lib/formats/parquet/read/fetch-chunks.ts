import { setImmediate } from 'node:timers/promises';
import { pMapIterable } from 'p-map';
import type { Range } from '../../../math/ranges.js';
import { isS3 } from '../../../store/s3-location.js';
import type { Scratch } from '../../../store/scratch.js';
import type { Read, Span } from '../../../store/store.js';
import { unreadable } from '../../faults.js';
import { type ChunkReader, type ChunkSlice, endOf, type RowChoice } from './chunk-reader.js';

/** Neighbouring chunks are fetched together, up to so many bytes and across gaps of up to so many. */
const JOINING = {
  local: { maxBytes: 2 ** 21, maxGap: 2 ** 16 },
  remote: { maxBytes: 2 ** 23, maxGap: 2 ** 18 },
};
export const RANGES_AT_ONCE = 12;
/** Where the chosen rows end early, a chunk is fetched up to about their share of it, and further only if need be. */
const PREFIX = { factor: 1.5, extraBytes: 2 ** 17, maxShare: 0.5 };

/** The bytes of a file's chunks that an earlier read has fetched, by where they start. */
type HeldChunks = Map<number, Uint8Array>;

export type ByteSource = Pick<Scratch, 'withBytes'> & { store: { get: Read } };

export interface ChunkRequest {
  chunk: ChunkSlice;
  reader: ChunkReader;
  /** The column's, for a message. */
  name: string;
}

type Piece = Range & { request: ChunkRequest; isDictionary?: boolean };

/** Gives each reader its chunk's pages. From S3, several ranges are on their way while others are decoded. */
export async function feedChunks(
  scratch: ByteSource,
  file: Span & { name: string },
  requests: readonly ChunkRequest[],
  choice: RowChoice,
  held?: HeldChunks,
): Promise<void> {
  const rest: Piece[] = [];
  const feed = ({ from, to, request, isDictionary }: Piece, bytes: Uint8Array): void => {
    const { reader, chunk } = request;
    try {
      const cutShort = !isDictionary && to < chunk.end;
      const taken = reader.add(bytes, cutShort);
      if (cutShort && !reader.isDone) rest.push({ from: from + taken, to: chunk.end, request });
      else if (!isDictionary) reader.close();
    } catch (error) {
      throw unreadable(file.name, 'Parquet', error, request.name);
    }
  };
  const pieces = requests.flatMap((request): Piece[] => {
    const { dictionary, start, end } = request.chunk;
    const to = held ? end : likelyEnd(request, choice);
    return [
      ...(dictionary ? [{ ...dictionary, request, isDictionary: true }] : []),
      { from: start, to, request },
    ];
  });
  const isHeld = ({ request }: Piece): boolean => held?.has(request.chunk.start) ?? false;
  const missing = pieces.filter((piece) => !isHeld(piece));
  for (const piece of pieces.filter(isHeld)) feed(piece, held?.get(piece.from) as Uint8Array);
  await fetchPieces(scratch, file, missing, feed, held);
  await fetchPieces(scratch, file, rest.splice(0), feed);
}

function likelyEnd({ chunk, reader }: ChunkRequest, choice: RowChoice): number {
  const { dataStart, end, values, firstRow } = chunk;
  if (firstRow !== undefined || reader.holdsLists) return end;
  const share = (PREFIX.factor * endOf(choice)) / values;
  return share > PREFIX.maxShare
    ? end
    : Math.min(end, dataStart + Math.ceil(share * (end - dataStart)) + PREFIX.extraBytes);
}

async function fetchPieces(
  scratch: ByteSource,
  { location, version }: Span,
  pieces: readonly Piece[],
  feed: (piece: Piece, bytes: Uint8Array) => void,
  held?: HeldChunks,
): Promise<void> {
  const remote = isS3(location);
  const spanOf = (together: Piece[]): Span => ({
    location,
    version,
    start: together[0].from,
    end: together[together.length - 1].to,
  });
  const feedAll = (together: Piece[], bytes: Uint8Array, keep?: HeldChunks): void => {
    for (const piece of together) {
      const part = bytes.subarray(piece.from - together[0].from, piece.to - together[0].from);
      keep?.set(piece.from, part);
      feed(piece, part);
    }
  };
  const joined = joinRanges(pieces, JOINING[remote ? 'remote' : 'local']);
  if (!remote) {
    for (const together of joined)
      await scratch.withBytes(spanOf(together), (bytes) => feedAll(together, bytes));
    return;
  }
  const fetch = async (together: Piece[]): Promise<[Piece[], Uint8Array]> => [
    together,
    await scratch.store.get(spanOf(together)),
  ];
  for await (const [together, bytes] of pMapIterable(joined, fetch, {
    concurrency: RANGES_AT_ONCE,
  })) {
    feedAll(together, bytes, held);
    // Lets the other transfers go on.
    await setImmediate();
  }
}

function joinRanges<T extends Range>(
  ranges: readonly T[],
  { maxBytes, maxGap }: typeof JOINING.local,
): T[][] {
  const joined: T[][] = [];
  for (const range of ranges) {
    const last = joined.at(-1);
    const gap = range.from - (last?.at(-1)?.to ?? -Infinity);
    if (last && gap >= 0 && gap <= maxGap && range.to - last[0].from <= maxBytes) last.push(range);
    else joined.push([range]);
  }
  return joined;
}
