// https://github.com/lz4/lz4/blob/dev/doc/lz4_Frame_format.md
// lz4js looks for a block's checksum before the block, where the format has it after.

import { sum } from '../../math/statistics.js';
import { asBuffer } from '../../store/arrays.js';

const MAGIC = 0x184d2204;
const FLAG = { blockChecksums: 0x10, contentSize: 0x08, dictionary: 0x01 };
const UNCOMPRESSED = 2 ** 31;
const MOST_GROWTH = 255;

export async function loadLz4Frames(): Promise<(frame: Uint8Array) => Uint8Array> {
  const { decompressBlock } = (await import('lz4js')).default;
  return (frame) => {
    const bytes = asBuffer(frame);
    if (bytes.readUInt32LE() !== MAGIC) throw new RangeError('An LZ4 frame does not begin as one');
    const flags = bytes[4];
    const blocks: { start: number; length: number; plain: boolean }[] = [];
    for (
      let at = 7 + (flags & FLAG.contentSize) + 4 * (flags & FLAG.dictionary);
      bytes.readUInt32LE(at) > 0;
    ) {
      const size = bytes.readUInt32LE(at);
      blocks.push({ start: at + 4, length: size % UNCOMPRESSED, plain: size >= UNCOMPRESSED });
      at += 4 + (size % UNCOMPRESSED) + (flags & FLAG.blockChecksums ? 4 : 0);
    }
    const mostEach = 2 ** (8 + 2 * ((bytes[5] >> 4) & 7));
    const out = new Uint8Array(
      sum(blocks.map(({ length }) => Math.min(mostEach, MOST_GROWTH * length))),
    );
    let filled = 0;
    for (const { start, length, plain } of blocks) {
      if (plain) out.set(bytes.subarray(start, start + length), filled);
      filled = plain ? filled + length : decompressBlock(bytes, out, start, length, filled);
    }
    return out.subarray(0, filled);
  };
}
