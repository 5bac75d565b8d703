// Values of varying length, which the kernel finds, compares and copies.

import { EvenkeelError } from '../../errors.js';
import { type ParquetKernel, parquetKernel, type Texts } from '../../kernels/parquet-kernel.js';
import type { Range } from '../../math/ranges.js';
import { counting } from '../../math/sequences.js';
import { say } from '../../messages.js';
import type { Values } from './values.js';

/** Their addresses in the kernel. Values of one width have no starts and ends. */
export function copyValues(kernel: ParquetKernel, { bytes, starts, ends, count }: Values): Texts {
  if (!starts || !ends) return [kernel.copyIn(bytes), 0, 0];
  // They lie in order, and may be a small part of the bytes.
  const first = count > 0 ? starts[0] : 0;
  return [
    kernel.copyIn(bytes.subarray(first, count > 0 ? ends[count - 1] : 0)) - first,
    kernel.copyIn(starts.subarray(0, count)),
    kernel.copyIn(ends.subarray(0, count)),
  ];
}

/** The texts at some positions, end to end. A position of −1 gives no bytes. */
export function pickTexts(values: Values, positions: Int32Array): Values {
  const kernel = parquetKernel();
  return gather(kernel, copyValues(kernel, values), positions, 0);
}

/** The same from a plain page, where each of `count` texts follows its length. */
export function pickPlainTexts(plain: Uint8Array, count: number, chosen?: Int32Array): Values {
  if (4 * count > plain.length) throw new RangeError('A page is cut off');
  const kernel = parquetKernel();
  const bytes = kernel.copyIn(plain);
  const starts = kernel.allocate(4 * count);
  const ends = kernel.allocate(4 * count);
  const positions = chosen ?? counting(count);
  const at = kernel.copyIn(positions);
  if (!kernel.exports.findPrefixed(bytes, plain.length, count, at, positions.length, starts, ends))
    throw new RangeError('A page is cut off');
  return gather(kernel, [bytes, starts, ends], positions, 0);
}

/** Some of the texts as a plain page. */
export function toPlainTexts(values: Values, { from, to }: Range): Uint8Array {
  const kernel = parquetKernel();
  const { starts, ends } = values as Required<Values>;
  const some = {
    ...values,
    count: to - from,
    starts: starts.subarray(from),
    ends: ends.subarray(from),
  };
  return gather(kernel, copyValues(kernel, some), counting(to - from), 4).bytes;
}

/** The positions of the least and the greatest, by their unsigned bytes. */
export function extremeTexts(values: Values): number[] {
  const kernel = parquetKernel();
  const texts = copyValues(kernel, values);
  return [false, true].map((greatest) =>
    kernel.exports.extremeText(...texts, values.count, greatest),
  );
}

function gather(
  kernel: ParquetKernel,
  [bytes, starts, ends]: Texts,
  chosen: Int32Array,
  prefix: 0 | 4,
): Values {
  const { length: count } = chosen;
  const positions = kernel.copyIn(chosen);
  const total = prefix * count + kernel.exports.totalLength(starts, ends, positions, count);
  if (total >= 2 ** 31)
    throw new EvenkeelError(
      'LIMIT_EXCEEDED',
      say`A block holds more than 2 GB of text. Lower {blockSize}.`,
    );
  const outEnds = kernel.allocate(4 * count);
  const out = kernel.allocate(total);
  kernel.exports.gatherTexts(bytes, starts, ends, positions, count, prefix, outEnds, out);
  const offsets = new Int32Array(count + 1);
  offsets.set(kernel.view(Int32Array, outEnds, count), 1);
  const copy = kernel.view(Uint8Array, out, total).slice();
  return { count, width: 0, bytes: copy, starts: offsets, ends: offsets.subarray(1) };
}
