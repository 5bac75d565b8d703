// The least and the greatest of a chunk's values, in the order that Parquet gives their type:
// see `ColumnOrder` in parquet.thrift.
import { DataType, util } from 'apache-arrow';
import { summarizeAt, withColumn } from '../../../kernels/number-kernel.js';
import { ELEMENT, LOGICAL, PHYSICAL } from '../spec.js';
import { extremeTexts } from '../texts.js';
import type { Values } from '../values.js';
import { isAnnotated, physicalOf, type SchemaNode, valueTypeOf } from './schema.js';
import { structIn } from './thrift.js';

/** Longer text is cut, so that the footer stays small. */
const MAX_BOUND_BYTES = 64;
/** Text that cannot be cut stays whole up to this length, and else has no bound. */
const MAX_UNCUT_BYTES = 4096;

/** A value in the plain encoding. Unless it is `exact`, it only lies beyond all the values. */
export interface Bound {
  bytes: Uint8Array;
  exact: boolean;
}

export interface Bounds {
  min?: Bound;
  max?: Bound;
  /** For floats. Readers assume that there are some unless they are told. */
  nans?: number;
}

/** None where the type has no order, or one that evenkeel does not know. */
export function boundsOf(leaf: SchemaNode, values: Values): Bounds {
  const { bytes, count, width } = values;
  const [physical, type] = [physicalOf(leaf), valueTypeOf(leaf)];
  if (count === 0 && DataType.isFloat(type)) return { nans: 0 };
  if (count === 0 || physical === PHYSICAL.int96 || !hasKnownOrder(leaf)) return {};
  const [buffer, offset] = [bytes.buffer as ArrayBuffer, bytes.byteOffset];
  const signed = !DataType.isInt(type) || type.isSigned;
  if (physical === PHYSICAL.double) return floatBounds(new Float64Array(buffer, offset, count));
  if (physical === PHYSICAL.float) return floatBounds(new Float32Array(buffer, offset, count));
  if (DataType.isFloat(type)) return halfBounds(new Uint16Array(buffer, offset, count));
  let ends: number[];
  if (physical === PHYSICAL.int32 || physical === PHYSICAL.int64)
    ends = integerEnds(new Int32Array(buffer, offset, (count * width) / 4), width / 4, signed);
  // Decimals of varying lengths do not compare byte by byte.
  else if (DataType.isDecimal(type) && width === 0) return {};
  else ends = width === 0 ? extremeTexts(values) : byteEnds(values, DataType.isDecimal(type));
  const [min, max] = ends.map((at) =>
    bytes.subarray(values.starts?.[at] ?? at * width, values.ends?.[at] ?? (at + 1) * width),
  );
  if (width > MAX_UNCUT_BYTES) return {};
  return width > 0 ? { min: exact(min), max: exact(max) } : { min: below(min), max: above(max) };
}

function hasKnownOrder(leaf: SchemaNode): boolean {
  const [annotation] = structIn(leaf.element, ELEMENT.logical)?.keys() ?? [];
  return (
    !isAnnotated(leaf, 'interval') &&
    (annotation === undefined || Object.values(LOGICAL).includes(annotation))
  );
}

function exact({ buffer, byteOffset, byteLength }: ArrayBufferView): Bound {
  return { bytes: new Uint8Array(buffer, byteOffset, byteLength), exact: true };
}

/** NaN is left out. The format wants a least zero negative, and a greatest one positive. */
function floatRange(numbers: Float32Array | Float64Array): { ends: number[]; nans: number } {
  const summary = withColumn(numbers, (kernel, address) =>
    summarizeAt(kernel, address, numbers.length),
  );
  const nans = summary.missing;
  if (nans === numbers.length) return { ends: [], nans };
  let { min, max } = summary;
  if (summary.infinities > 0) {
    [min, max] = [Infinity, -Infinity];
    for (const value of numbers) {
      if (value < min) min = value;
      if (value > max) max = value;
    }
  }
  return { ends: [min === 0 ? -0 : min, max === 0 ? 0 : max], nans };
}

function floatBounds(numbers: Float32Array | Float64Array): Bounds {
  const Floats = numbers instanceof Float32Array ? Float32Array : Float64Array;
  const { ends, nans } = floatRange(numbers);
  const [min, max] = ends.map((end) => exact(Floats.of(end)));
  return { min, max, nans };
}

function halfBounds(halves: Uint16Array): Bounds {
  const { ends, nans } = floatRange(Float32Array.from(halves, util.uint16ToFloat64));
  const [min, max] = ends.map((end) => exact(Uint16Array.of(util.float64ToUint16(end))));
  return { min, max, nans };
}

/** The positions of the least and the greatest. It compares words, since each BigInt is an allocation. */
function integerEnds(words: Int32Array, size: number, signed: boolean): number[] {
  const [high, flip] = [size - 1, signed ? 0 : 1 << 31];
  const isLess = (a: number, b: number): boolean =>
    (words[a + high] ^ flip) < (words[b + high] ^ flip) ||
    (words[a + high] === words[b + high] && words[a] >>> 0 < words[b] >>> 0);
  let [min, max] = [0, 0];
  for (let at = size; at < words.length; at += size) {
    if (isLess(at, min)) min = at;
    else if (isLess(max, at)) max = at;
  }
  return [min / size, max / size];
}

/** The same for bytes of one width, which are unsigned but for a decimal's first. */
function byteEnds({ bytes, count, width }: Values, signed: boolean): number[] {
  const isLess = (a: number, b: number): boolean => {
    for (let at = 0, flip = signed ? 0x80 : 0; at < width; at++, flip = 0) {
      const difference = (bytes[a * width + at] ^ flip) - (bytes[b * width + at] ^ flip);
      if (difference !== 0) return difference < 0;
    }
    return false;
  };
  let [min, max] = [0, 0];
  for (let at = 1; at < count; at++) {
    if (isLess(at, min)) min = at;
    else if (isLess(max, at)) max = at;
  }
  return [min, max];
}

/** A prefix that ends between two UTF-8 characters. */
function below(value: Uint8Array): Bound {
  if (value.length <= MAX_BOUND_BYTES) return exact(value);
  let end = MAX_BOUND_BYTES;
  while (end > 0 && (value[end] & 0xc0) === 0x80) end--;
  return { bytes: value.subarray(0, end), exact: false };
}

/** A prefix with its last byte raised. Only ASCII is raised, so that text stays UTF-8. */
function above(value: Uint8Array): Bound | undefined {
  if (value.length <= MAX_BOUND_BYTES) return exact(value);
  const last = value.subarray(0, MAX_BOUND_BYTES).findLastIndex((byte) => byte < 0x7f);
  if (last < 0) return value.length <= MAX_UNCUT_BYTES ? exact(value) : undefined;
  return { bytes: Uint8Array.of(...value.subarray(0, last), value[last] + 1), exact: false };
}
