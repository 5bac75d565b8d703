import {
  brotliCompressSync,
  brotliDecompressSync,
  constants,
  gunzipSync,
  gzipSync,
} from 'node:zlib';
import { compressSnappy, decompressSnappy } from '../../kernels/snappy-kernel.js';
import { asBuffer } from '../../store/arrays.js';
import { UnsupportedFeature } from '../faults.js';
import { loadZstd, type Zstd } from '../zstd.js';

/** Parquet's numbers for them. */
export const CODEC = {
  none: 0,
  snappy: 1,
  gzip: 2,
  lzo: 3,
  brotli: 4,
  hadoopLz4: 5,
  zstd: 6,
  lz4: 7,
};

/** The result may be a view that the next call overwrites. */
export type Decompress = (bytes: Uint8Array, length: number) => Uint8Array;

export async function decompressorFor(codec: number): Promise<Decompress> {
  switch (codec) {
    case CODEC.none:
      return (bytes) => bytes;
    case CODEC.snappy:
      return decompressSnappy;
    case CODEC.gzip:
      return (bytes, maxOutputLength) => gunzipSync(bytes, { maxOutputLength });
    case CODEC.brotli:
      return (bytes, maxOutputLength) => brotliDecompressSync(bytes, { maxOutputLength });
    case CODEC.zstd:
      return releasing(await loadZstd());
    case CODEC.lz4:
    case CODEC.hadoopLz4:
      return lz4(codec === CODEC.hadoopLz4);
    default:
      throw new UnsupportedFeature(
        codec === CODEC.lzo ? 'LZO compression' : `compression number ${codec}`,
      );
  }
}

let lastResult: Uint8Array | undefined;

/** Frees each result at the next call. Waiting for the collector would cost a gigabyte, and a page fault for every 4 KiB. */
function releasing({ decompress, release }: Zstd): Decompress {
  return (bytes, length) => {
    if (lastResult) release?.(lastResult);
    lastResult = undefined;
    lastResult = decompress(bytes, length);
    return lastResult;
  };
}

/** Hadoop puts two lengths before each block. Some writers used its number without them. */
async function lz4(mayBeFramed: boolean): Promise<Decompress> {
  const { decompressBlock } = (await import('lz4js')).default;
  return (bytes, length) => {
    const buffer = asBuffer(bytes);
    const blocks: [start: number, length: number][] = [];
    let at = 0;
    for (; mayBeFramed && at + 8 <= bytes.length; at += 8 + buffer.readUInt32BE(at + 4))
      blocks.push([at + 8, buffer.readUInt32BE(at + 4)]);
    const out = new Uint8Array(length);
    const filled = (at === bytes.length ? blocks : [[0, bytes.length]]).reduce(
      (done, [start, size]) => decompressBlock(bytes, out, start, size, done),
      0,
    );
    return out.subarray(0, filled === length ? length : 0);
  };
}

/** The wanted compression where it can be written, and else Snappy. */
export async function compressorFor(
  wanted = CODEC.snappy,
): Promise<{ codec: number; compress(bytes: Uint8Array): Uint8Array }> {
  const compress = {
    [CODEC.none]: (bytes: Uint8Array) => bytes,
    [CODEC.gzip]: (bytes: Uint8Array) => gzipSync(bytes, { level: 4 }),
    [CODEC.brotli]: (bytes: Uint8Array) =>
      brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }),
    [CODEC.zstd]: wanted === CODEC.zstd ? (await loadZstd()).compress : undefined,
  }[wanted];
  return compress ? { codec: wanted, compress } : { codec: CODEC.snappy, compress: compressSnappy };
}
