import { parquetKernel } from '../../kernels/parquet-kernel.js';
import { counting } from '../../math/sequences.js';
import { pickTexts } from './texts.js';
import { fixedValues, type Values } from './values.js';

/** Copies the values at some positions, or all of them, end to end. A position of −1 gives zeros, or no bytes. */
export function pickValues(values: Values, positions?: Int32Array): Values {
  const { width, bytes } = values;
  if (width === 0) return pickTexts(values, positions ?? counting(values.count));
  const out = Buffer.allocUnsafeSlow((positions?.length ?? values.count) * width);
  out.set(positions ? picked(values, positions) : bytes);
  return fixedValues(out, width);
}

/** A view of the kernel's memory. */
function picked({ bytes, count, width }: Values, positions: Int32Array): Uint8Array {
  const kernel = parquetKernel();
  const { length } = positions;
  kernel.allocate(width);
  const values = kernel.copyIn(bytes);
  const chosen = kernel.allocate(4 * length);
  const out = kernel.allocate(length * width);
  kernel.view(Int32Array, chosen, length).set(positions);
  if (!kernel.exports.pickValues(values, count, width, chosen, length, out))
    throw new RangeError('A position lies outside its values');
  return kernel.view(Uint8Array, out, length * width);
}
