// The hybrid of run lengths and bit packing, in which levels and dictionary indexes are written.
import { checked, type ParquetKernel, parquetKernel } from '../../kernels/parquet-kernel.js';
import { ByteWriter } from './byte-writer.js';

/** Indexes of no bits are all 0, whatever follows. This is the header of one long run. */
const ENDLESS_RUN = Uint8Array.of(0xfe, 0xff, 0xff, 0xff, 0x0f);

function copyRuns(kernel: ParquetKernel, bytes: Uint8Array, bits: number): [number, number] {
  if (!(bits <= 32)) throw new RangeError('Indexes are too wide');
  const runs = bits === 0 ? ENDLESS_RUN : bytes;
  const start = kernel.copyIn(runs);
  return [start, start + runs.length];
}

/** Fills `out`. Indexes into a dictionary must be below its number of `entries`. */
export function decodeRuns<T extends Uint8Array | Int32Array>(
  bytes: Uint8Array,
  bits: number,
  out: T,
  entries = Infinity,
): T {
  const kernel = parquetKernel();
  const [start, end] = copyRuns(kernel, bytes, bits);
  const values = kernel.allocate(4 * out.length);
  checked(kernel.exports.unpackRuns(start, end, bits, entries, out.length, values));
  out.set(kernel.view(Int32Array, values, out.length));
  return out;
}

/** The indexes at rising positions, into a dictionary of so many `entries`. A position of −1 gives −1. */
export function pickFromRuns(
  bytes: Uint8Array,
  bits: number,
  positions: Int32Array,
  entries: number,
): Int32Array {
  const kernel = parquetKernel();
  const [start, end] = copyRuns(kernel, bytes, bits);
  const picked = kernel.copyIn(positions);
  checked(kernel.exports.pickFromRuns(start, end, bits, entries, picked, positions.length));
  return kernel.view(Int32Array, picked, positions.length).slice();
}

/** Writes the `entries` that the runs' indexes point at, without unpacking those first. */
export function mapRuns(
  bytes: Uint8Array,
  bits: number,
  entries: Uint8Array,
  out: Uint8Array,
): void {
  const kernel = parquetKernel();
  const [start, end] = copyRuns(kernel, bytes, bits);
  const table = kernel.copyIn(entries);
  const mapped = kernel.allocate(out.length);
  checked(kernel.exports.mapRuns(start, end, bits, table, entries.length, out.length, mapped));
  out.set(kernel.view(Uint8Array, mapped, out.length));
}

/** One level, so many times. */
export function encodeRun(count: number, level: number): Uint8Array {
  const out = new ByteWriter();
  out.varint(2 * count);
  out.byte(level);
  return out.written;
}

export function encodeRuns(values: Uint8Array | Int32Array, bits: number): Uint8Array {
  const kernel = parquetKernel();
  const { length } = values;
  const start = kernel.allocate(4 * length);
  const out = kernel.allocate(32 + (length * (bits + 2)) / 8 + length);
  kernel.view(Int32Array, start, length).set(values);
  const end = kernel.exports.packRuns(start, length, bits, out);
  return kernel.view(Uint8Array, out, end - out).slice();
}

export function bitsFor(greatest: number): number {
  return 32 - Math.clz32(greatest);
}
