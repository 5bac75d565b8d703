import { type Data, DataType } from 'apache-arrow';
import { EvenkeelError } from '../../../errors.js';
import { bitAt, bitsOf, isValid } from './bits.js';
import {
  type Buffers,
  dataOf,
  type Offsets,
  offsetsLike,
  type Values,
  valuesLike,
} from './data.js';

/** So few are copied sooner than a view of them is made. */
const SHORT_BYTES = 48;

/** The given rows of a column of any type, in the given order. Arrow's library has no such kernel. */
export function takeData(data: Data, rows: Int32Array): Data {
  const { type, stride } = data;
  if (DataType.isUnion(type) || DataType.isUtf8View(type) || DataType.isBinaryView(type)) {
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `The Arrow type ${type} is not supported. Cast or drop that column.`,
    );
  }
  if (DataType.isNull(type)) return dataOf(type, rows.length, {});
  const validity =
    data.nullCount > 0 ? bitsOf(rows.length, (at) => isValid(data, rows[at])) : undefined;
  const made = (buffers: Buffers): Data => dataOf(type, rows.length, { validity, ...buffers });

  if (DataType.isBool(type)) {
    return made({
      values: bitsOf(rows.length, (at) => bitAt(data.values, data.offset + rows[at])),
    });
  }
  if (DataType.isStruct(type))
    return made({ children: data.children.map((child) => takeData(child, rows)) });
  if (DataType.isFixedSizeList(type)) {
    const items = new Int32Array(rows.length * stride).map(
      (_, at) => rows[Math.floor(at / stride)] * stride + (at % stride),
    );
    return made({ children: [takeData(data.children[0], items)] });
  }
  if (data.valueOffsets) {
    if (data.children.length === 0) return made(takeTexts(data, rows));
    const { ends, items } = expand(data.valueOffsets, rows);
    const offsets = offsetsLike(data.valueOffsets, ends);
    return made({ offsets, children: [takeData(data.children[0], items)] });
  }
  return made({ values: takeValues(data.values, stride, rows), dictionary: data.dictionary });
}

/** The positions of the chosen rows' items, and where each row ends among them. */
export function expand(
  offsets: Offsets,
  rows: Int32Array,
): { ends: Int32Array; items: Int32Array } {
  const ends = endsOf(offsets, rows);
  const items = new Int32Array(ends[rows.length]);
  for (let at = 0; at < rows.length; at++) {
    const shift = Number(offsets[rows[at]]) - ends[at];
    for (let item = ends[at]; item < ends[at + 1]; item++) items[item] = item + shift;
  }
  return { ends, items };
}

function endsOf(offsets: Offsets, rows: Int32Array): Int32Array {
  const ends = new Int32Array(rows.length + 1);
  for (let at = 0; at < rows.length; at++) {
    ends[at + 1] = ends[at] + Number(offsets[rows[at] + 1]) - Number(offsets[rows[at]]);
  }
  return ends;
}

/** Neighbouring rows are copied as one stretch. */
function takeTexts({ values: bytes, valueOffsets }: Data, rows: Int32Array): Buffers {
  const ends = endsOf(valueOffsets, rows);
  const values = new Uint8Array(ends[rows.length]);
  for (let first = 0, next = 1; first < rows.length; first = next++) {
    while (next < rows.length && rows[next] === rows[next - 1] + 1) next++;
    const [from, to, size] = [
      Number(valueOffsets[rows[first]]),
      ends[first],
      ends[next] - ends[first],
    ];
    if (size > SHORT_BYTES) values.set(bytes.subarray(from, from + size), to);
    else for (let at = 0; at < size; at++) values[to + at] = bytes[from + at];
  }
  return { offsets: offsetsLike(valueOffsets, ends), values };
}

function takeValues(values: Values, stride: number, rows: Int32Array): Values {
  const taken = valuesLike(values, rows.length * stride);
  // Copied as plain words, so that the loop stays fast for every element type.
  const bytes = stride * values.BYTES_PER_ELEMENT;
  const Word = bytes % 4 === 0 && values.byteOffset % 4 === 0 ? Int32Array : Uint8Array;
  const words = bytes / Word.BYTES_PER_ELEMENT;
  const view = ({ buffer, byteOffset, byteLength }: Values): Int32Array | Uint8Array =>
    new Word(buffer as ArrayBuffer, byteOffset, Math.floor(byteLength / Word.BYTES_PER_ELEMENT));
  const [from, to] = [view(values), view(taken)];
  if (words === 2 && Word === Int32Array) takePairs(from as Int32Array, rows, to as Int32Array);
  else
    for (let at = 0, out = 0; at < rows.length; at++) {
      for (let word = rows[at] * words, end = word + words; word < end; word++)
        to[out++] = from[word];
    }
  return taken;
}

/** For 64-bit cells, the commonest. */
function takePairs(from: Int32Array, rows: Int32Array, to: Int32Array): void {
  for (let at = 0; at < rows.length; at++) {
    to[2 * at] = from[2 * rows[at]];
    to[2 * at + 1] = from[2 * rows[at] + 1];
  }
}
