import zlib from 'node:zlib';
import { asBuffer } from '../store/arrays.js';

const LEVEL = 1;
/** ZSTD_c_compressionLevel. */
const LEVEL_PARAMETER = 100;
/** A smaller buffer may be a part of a pool. */
const LEAST_RELEASED = 2 ** 16;

export interface Zstd {
  /** `length` is that of the result. */
  decompress(bytes: Uint8Array, length?: number): Uint8Array;
  /** Absent where only the JavaScript decoder is at hand. */
  compress?(bytes: Uint8Array): Uint8Array;
  /** Frees a result now. An addon's buffers cannot be given up, and from Node 21 it is an error to try. */
  release?(result: Uint8Array): void;
}

type Builtin = Partial<
  Record<
    'zstdCompressSync' | 'zstdDecompressSync',
    (bytes: Uint8Array, options: object) => Uint8Array
  >
>;

let loaded: Promise<Zstd> | undefined;

/** Node's own from 22.15, as on Lambda; else a prebuilt package; else JavaScript, which is several times slower. */
export function loadZstd(): Promise<Zstd> {
  loaded ??= builtin() ?? prebuilt().catch(portable);
  return loaded;
}

function builtin(): Promise<Zstd> | undefined {
  const { zstdCompressSync, zstdDecompressSync } = zlib as Builtin;
  if (!zstdCompressSync || !zstdDecompressSync) return undefined;
  return Promise.resolve({
    decompress: (bytes, length) =>
      zstdDecompressSync(bytes, length ? { chunkSize: length + 64, maxOutputLength: length } : {}),
    compress: (bytes) => zstdCompressSync(bytes, { params: { [LEVEL_PARAMETER]: LEVEL } }),
    release(result) {
      if (result.length > LEAST_RELEASED)
        structuredClone(null, { transfer: [result.buffer as ArrayBuffer] });
    },
  });
}

async function prebuilt(): Promise<Zstd> {
  const { Decoder, Encoder } = (await import('@toondepauw/node-zstd')).default;
  const [decoder, encoder] = [new Decoder(), new Encoder(LEVEL)];
  return {
    decompress: (bytes) => decoder.decodeSync(asBuffer(bytes)),
    compress: (bytes) => encoder.encodeSync(asBuffer(bytes)),
  };
}

async function portable(): Promise<Zstd> {
  const { decompress } = await import('fzstd');
  return { decompress: (bytes) => decompress(bytes) };
}
