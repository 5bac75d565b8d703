import { pipeline, Readable } from 'node:stream';
import {
  brotliCompressSync,
  brotliDecompressSync,
  constants,
  createGunzip,
  gunzipSync,
  gzipSync,
} from 'node:zlib';
import { decompressLz4Block } from '../../kernels/lz4-kernel.js';
import { compressSnappy, decompressSnappy } from '../../kernels/snappy-kernel.js';
import { unpackBzip2 } from './bzip2.js';
import type { Chunks, Compression } from './compression.js';
import { decompressHadoopLz4, loadLz4FrameDecoder } from './lz4.js';
import { decompressZstd, loadZstdEncoder, unpackZstd } from './zstd.js';

/** Every compression of Parquet's pages, Arrow's buffers and packed files. */
export const COMPRESSIONS = {
  none: { decompress: (bytes) => bytes, loadCompress: async () => (bytes) => bytes },
  snappy: { decompress: decompressSnappy, loadCompress: async () => compressSnappy },
  gzip: {
    decompress: (bytes, maxOutputLength) => gunzipSync(bytes, { maxOutputLength }),
    loadCompress: async () => (bytes) => gzipSync(bytes, { level: 4 }),
    file: { magic: /^1f8b/, bounded: true, unpack: unpackGzip },
  },
  brotli: {
    decompress: (bytes, maxOutputLength) => brotliDecompressSync(bytes, { maxOutputLength }),
    loadCompress: async () => (bytes) =>
      brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }),
  },
  zstd: {
    decompress: decompressZstd,
    loadCompress: loadZstdEncoder,
    // The second is a skippable frame, with which pzstd begins.
    file: { magic: /^(28b52ffd|5.2a4d18)/, unpack: unpackZstd },
  },
  lz4Block: { decompress: decompressLz4Block },
  lz4Hadoop: { decompress: decompressHadoopLz4 },
  lz4Frame: { loadDecompress: loadLz4FrameDecoder },
  bzip2: { file: { magic: /^425a683[1-9]3141/, unpack: unpackBzip2 } },
} satisfies Record<string, Compression>;

async function* unpackGzip(chunks: Chunks): Chunks {
  const gunzip = createGunzip({ chunkSize: 2 ** 20 });
  // A failure on either side destroys the result, and so surfaces here.
  yield* pipeline(Readable.from(chunks, { highWaterMark: 2 }), gunzip, () => {});
}
