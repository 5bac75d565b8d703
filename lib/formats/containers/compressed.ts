/// <reference path="./unbzip2-stream.d.ts" />

import { pipeline, Readable, type Transform } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { Bits } from 'unbzip2-stream/lib/bit_iterator.js';
import { EvenkeelError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { clamp } from '../../math/statistics.js';
import { asBuffer } from '../../store/arrays.js';
import { byteSize } from '../../wording.js';
import { unreadable } from '../faults.js';

export type Chunks = AsyncIterable<Uint8Array>;

/** A few bytes of zstd can stand for 128 KiB, so it is fed in small pieces. */
const ZSTD_PIECE_BYTES = 4096;

/** More than any block takes when it is packed. */
const BZIP2_BLOCK_BYTES = 1e6;

export interface Compression {
  name: string;
  magic: RegExp;
  /** Whether only the limit on any file's size applies. Deflate cannot pack much beyond the ratio anyway. */
  bounded?: boolean;
  unpack(chunks: Chunks): Chunks;
}

async function* through(chunks: Chunks, transform: Transform | Promise<Transform>): Chunks {
  // A failure on either side destroys the result, and so surfaces here.
  yield* pipeline(Readable.from(chunks, { highWaterMark: 2 }), await transform, () => {});
}

async function* unzstd(chunks: Chunks): Chunks {
  const made: Uint8Array[] = [];
  const stream = new (await import('fzstd')).Decompress((bytes) => made.push(bytes.slice()));
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += ZSTD_PIECE_BYTES) {
      stream.push(chunk.subarray(at, at + ZSTD_PIECE_BYTES));
      yield* made.splice(0);
    }
  }
  stream.push(new Uint8Array(0), true);
  yield* made;
}

async function* unbzip2(chunks: Chunks): Chunks {
  // Its stream decodes all that it holds at once, and a small file can stand for gigabytes.
  const [{ default: bzip2 }, { default: bitsFrom }] = await Promise.all([
    import('unbzip2-stream/lib/bzip2.js'),
    import('unbzip2-stream/lib/bit_iterator.js'),
  ]);
  const waiting: Uint8Array[] = [];
  let [bits, held, blockSize, checksum] = [undefined as Bits | undefined, 0, 0, 0 as number | null];
  function* blocks(margin: number): Generator<Uint8Array> {
    while (held - (bits?.bytesRead ?? 0) > margin) {
      bits ??= bitsFrom(() => waiting.shift());
      if (blockSize === 0) [blockSize, checksum] = [100_000 * bzip2.header(bits), 0];
      let [out, filled] = [Buffer.allocUnsafe(blockSize), 0];
      const write = (byte: number): void => {
        if (filled === out.length) out = Buffer.concat([out, out]);
        out[filled++] = byte;
      };
      checksum = bzip2.decompress(bits, write, new Int32Array(blockSize), blockSize, checksum);
      if (checksum === null) blockSize = 0;
      yield out.subarray(0, filled);
    }
  }
  for await (const chunk of chunks) {
    waiting.push(chunk);
    held += chunk.length;
    yield* blocks(BZIP2_BLOCK_BYTES);
  }
  yield* blocks(0);
  if (blockSize > 0) throw new RangeError('The last stream has no end');
}

const COMPRESSIONS: Compression[] = [
  {
    name: 'gzip',
    magic: /^1f8b/,
    bounded: true,
    unpack: (chunks) => through(chunks, createGunzip({ chunkSize: 2 ** 20 })),
  },
  { name: 'zstd', magic: /^28b52ffd/, unpack: unzstd },
  { name: 'bzip2', magic: /^425a683[1-9]3141/, unpack: unbzip2 },
];

export function compressionOf(top: Uint8Array): Compression | undefined {
  return COMPRESSIONS.find(({ magic }) => magic.test(asBuffer(top).toString('hex', 0, 8)));
}

/** Gives the chunks, with any failure as damage to a file of this kind. */
export async function* orDamaged(name: string, kind: string, chunks: Chunks): Chunks {
  try {
    yield* chunks;
  } catch (cause) {
    throw unreadable(name, kind, cause);
  }
}

export function mostUnpackedBytes(packed: number): number {
  return clamp(LIMITS.unpacking.ratio * packed, LIMITS.unpacking.floorBytes, LIMITS.unpackedBytes);
}

export function unpacksTooFar(name: string, most: number): EvenkeelError {
  return new EvenkeelError(
    'LIMIT_EXCEEDED',
    `${name} unpacks to more than ${byteSize(most)}, the limit for this file. Unpack it first, or split it into parts.`,
  );
}
