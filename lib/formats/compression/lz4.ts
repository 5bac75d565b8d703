// The two ways in which LZ4's blocks are framed.
import type { XXHashAPI } from 'xxhash-wasm';
import { decompressLz4Block } from '../../kernels/lz4-kernel.js';
import { sum } from '../../math/statistics.js';
import { asBuffer } from '../../store/arrays.js';
import { ChecksumMismatch, UnsupportedFeature } from '../faults.js';
import type { Decompress } from './compression.js';

const MAGIC = 0x184d2204;
const FLAG = { blockChecksums: 0x10, contentSize: 0x08, contentChecksum: 0x04, dictionary: 0x01 };
const UNCOMPRESSED = 2 ** 31;
/** A block unpacks to at most so many times its size. */
const MAX_GROWTH = 255;
const WINDOW_BYTES = 2 ** 16;

let xxhash: Promise<XXHashAPI> | undefined;

export async function loadLz4FrameDecoder(): Promise<Decompress> {
  xxhash ??= import('xxhash-wasm').then(({ default: start }) => start());
  const { create32 } = await xxhash;
  // The hasher copies its input into memory that never shrinks, so it gets a little at a time.
  const xxh32 = (bytes: Uint8Array): number => {
    const hash = create32();
    for (let at = 0; at < bytes.length; at += WINDOW_BYTES)
      hash.update(bytes.subarray(at, at + WINDOW_BYTES));
    return hash.digest();
  };
  return (frame, maxLength) => decompressFrame(frame, maxLength, xxh32);
}

/** https://github.com/lz4/lz4/blob/dev/doc/lz4_Frame_format.md */
function decompressFrame(
  frame: Uint8Array,
  maxLength: number,
  xxh32: (bytes: Uint8Array) => number,
): Uint8Array {
  const bytes = asBuffer(frame);
  if (bytes.readUInt32LE() !== MAGIC) throw new RangeError('An LZ4 frame does not begin as one');
  const flags = bytes[4];
  if (flags & FLAG.dictionary) throw new UnsupportedFeature('an LZ4 dictionary');
  const verify = (content: Uint8Array, at: number): void => {
    if (xxh32(content) !== bytes.readUInt32LE(at)) throw new ChecksumMismatch();
  };
  let at = flags & FLAG.contentSize ? 14 : 6;
  if (((xxh32(bytes.subarray(4, at)) >> 8) & 0xff) !== bytes[at++]) throw new ChecksumMismatch();

  const blocks: { block: Uint8Array; isPlain: boolean; room: number }[] = [];
  const maxBlockBytes = 2 ** (8 + 2 * ((bytes[5] >> 4) & 7));
  for (let size = bytes.readUInt32LE(at); size > 0; size = bytes.readUInt32LE(at)) {
    const start = at + 4;
    at = start + (size % UNCOMPRESSED);
    const block = bytes.subarray(start, at);
    const room = Math.min(maxBlockBytes, MAX_GROWTH * block.length);
    blocks.push({ block, isPlain: size >= UNCOMPRESSED, room });
    if (!(flags & FLAG.blockChecksums)) continue;
    verify(block, at);
    at += 4;
  }

  const out = new Uint8Array(Math.min(maxLength, sum(blocks.map(({ room }) => room))));
  let filled = 0;
  for (const { block, isPlain, room } of blocks) {
    const history = out.subarray(Math.max(0, filled - WINDOW_BYTES), filled);
    const plain = isPlain ? block : decompressLz4Block(block, room, history);
    out.set(plain, filled);
    filled += plain.length;
  }
  if (flags & FLAG.contentSize && bytes.readBigUInt64LE(6) !== BigInt(filled))
    throw new RangeError('An LZ4 frame is not of the size that it states');
  if (flags & FLAG.contentChecksum) verify(out.subarray(0, filled), at + 4);
  return out.subarray(0, filled);
}

/** Hadoop puts two lengths before each block. Some Parquet writers gave its number to a bare block. */
export function decompressHadoopLz4(packed: Uint8Array, maxLength: number): Uint8Array {
  const bytes = asBuffer(packed);
  const blocks: Uint8Array[] = [];
  let at = 0;
  for (; at + 8 <= bytes.length; at += 8 + bytes.readUInt32BE(at + 4))
    blocks.push(bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at + 4)));
  if (at !== bytes.length) return decompressLz4Block(bytes, maxLength);
  const out = new Uint8Array(maxLength);
  let filled = 0;
  for (const block of blocks) {
    const plain = decompressLz4Block(block, maxLength - filled);
    out.set(plain, filled);
    filled += plain.length;
  }
  return out.subarray(0, filled);
}
