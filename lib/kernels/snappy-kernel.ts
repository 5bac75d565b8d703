import { binary } from './generated/snappy.js';
import { Kernel } from './kernel.js';

// These mirror assembly/snappy.ts, where each function is described.
interface SnappyExports {
  decompress(start: number, end: number, outStart: number, outEnd: number): number;
  compress(start: number, end: number, table: number, outStart: number): number;
}

const TABLE_BYTES = 32 * 1024;

let shared: Kernel<SnappyExports> | undefined;

function withInput<T>(
  bytes: Uint8Array,
  use: (kernel: Kernel<SnappyExports>, start: number) => T,
): T {
  shared ??= new Kernel(binary);
  const { top } = shared;
  try {
    return use(shared, shared.copyIn(bytes));
  } finally {
    shared.top = top;
  }
}

/** The result is valid until this thread's next call. */
export function decompressSnappy(bytes: Uint8Array, length: number): Uint8Array {
  return withInput(bytes, (kernel, start) => {
    const out = kernel.allocate(length);
    if (!kernel.exports.decompress(start, start + bytes.length, out, out + length))
      throw new RangeError('The Snappy data is damaged');
    return kernel.view(Uint8Array, out, length);
  });
}

export function compressSnappy(bytes: Uint8Array): Uint8Array {
  return withInput(bytes, (kernel, start) => {
    const [table, out] = [kernel.allocate(TABLE_BYTES), kernel.allocate(32 + 1.2 * bytes.length)];
    const end = kernel.exports.compress(start, start + bytes.length, table, out);
    return kernel.view(Uint8Array, out, end - out).slice();
  });
}
