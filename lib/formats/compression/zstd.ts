// Node 20 has no zstd, and the packages that decode it are slower or need more memory.
// docs/architecture.md has the measurements. Nor does any stream a .zst file safely:
// @bokuweb/zstd-wasm and @toondepauw/node-zstd have no streams, zstddec loops on a wrong checksum,
// fzstd and @hpcc-js/wasm-zstd accept one, and zstd-codec accepts a file that is cut off.
// zstd-napi downloads or compiles at install time.
import zlib from 'node:zlib';
import { ZstdOutput } from '../../kernels/zstd-kernel.js';
import { asBuffer } from '../../store/arrays.js';
import type { Chunks, Compress } from './compression.js';
import { readFrame } from './zstd-frame.js';

const LEVEL = 1;
/** ZSTD_c_compressionLevel. */
const LEVEL_PARAMETER = 100;
const CHUNK_BYTES = 2 ** 20;
/** A kernel's memory never shrinks, so a larger result leaves it in pieces, and a larger kernel is not kept. */
const MAX_KEPT_BYTES = 2 ** 26;

let shared: ZstdOutput | undefined;

/** Decodes into memory that each call reuses, since fresh memory costs a page fault for every 4 KiB. */
export function decompressZstd(bytes: Uint8Array, maxLength: number): Uint8Array {
  const output = shared ?? new ZstdOutput();
  shared = undefined;
  output.clear();
  const pieces: Uint8Array[] = [];
  for (let at = 0, room = maxLength; at < bytes.length; ) {
    const frame = readFrame(output);
    for (let step = frame.next(); !step.done; ) {
      const start = at;
      at += step.value;
      if (at > bytes.length) throw new RangeError('A zstd frame is cut off');
      step = frame.next(bytes.subarray(start, at));
      if (output.length > room) throw new RangeError('A zstd frame is larger than expected');
      if (output.length < MAX_KEPT_BYTES) continue;
      room -= output.length;
      pieces.push(output.take().slice());
    }
  }
  if (output.memoryBytes <= MAX_KEPT_BYTES) shared = output;
  return pieces.length === 0 ? output.take() : Buffer.concat([...pieces, output.take()]);
}

/** Holds no more than the frame's window, however much a few bytes stand for. */
export async function* unpackZstd(chunks: Chunks): Chunks {
  const output = new ZstdOutput();
  let frame = readFrame(output);
  let [step, isInFrame] = [frame.next(), false];
  let held: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    held = Buffer.concat([held, chunk]);
    while (!step.done && step.value <= held.length) {
      const wanted = held.subarray(0, step.value);
      held = held.subarray(step.value);
      step = frame.next(wanted);
      isInFrame = !step.done;
      if (step.done) {
        frame = readFrame(output);
        step = frame.next();
      }
      if (output.length >= CHUNK_BYTES) yield output.take().slice();
    }
  }
  if (isInFrame || held.length > 0) throw new RangeError('The last zstd frame is cut off');
  yield output.take().slice();
}

let encoder: Promise<Compress | undefined> | undefined;

/** Node's own from 22.15, as on Lambda, or else an optional prebuilt package. */
export async function loadZstdEncoder(): Promise<Compress | undefined> {
  const { zstdCompressSync } = zlib as {
    zstdCompressSync?(bytes: Uint8Array, options: object): Uint8Array;
  };
  if (zstdCompressSync)
    return (bytes) => zstdCompressSync(bytes, { params: { [LEVEL_PARAMETER]: LEVEL } });
  encoder ??= loadPrebuiltEncoder().catch(() => undefined);
  return encoder;
}

async function loadPrebuiltEncoder(): Promise<Compress> {
  const { Encoder } = (await import('@toondepauw/node-zstd')).default;
  const prebuilt = new Encoder(LEVEL);
  return (bytes) => prebuilt.encodeSync(asBuffer(bytes));
}
