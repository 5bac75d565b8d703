import { type Data, DataType, type Dictionary, makeData, Vector } from 'apache-arrow';
import { EvenkeelError } from '../../../errors.js';
import { counting } from '../../../math/sequences.js';
import { sum } from '../../../math/statistics.js';
import { copyBits } from './bits.js';
import { dataOf, offsetsLike, valuesLike } from './data.js';
import { distinctEntries } from './distinct-entries.js';
import { takeData } from './take.js';

/** Joins the chunks of a column into one. */
export function concatData(type: DataType, all: readonly Data[]): Data {
  const chunks = all.filter(({ length }) => length > 0);
  if (chunks.length === 0) return all[0] ?? makeData({ type, length: 0 } as never);
  if (chunks.length === 1 && chunks[0].offset === 0) return chunks[0];
  const length = sum(chunks.map((chunk) => chunk.length));
  if (DataType.isNull(type)) return dataOf(type, length, {});

  // A slice of nested data still carries its neighbours' items. Taking drops them.
  const parts = chunks.map((chunk) =>
    chunk.children.length > 0 ? takeData(chunk, counting(chunk.length)) : chunk,
  );
  const [first] = parts;
  const validity = parts.some(({ nullCount }) => nullCount > 0)
    ? joinBits(parts, length, (part) => (part.nullCount > 0 ? part.nullBitmap : undefined))
    : undefined;
  if (DataType.isBool(type)) {
    const values = joinBits(parts, length, (part) => part.values);
    return dataOf(type, length, { validity, values });
  }
  if (DataType.isDictionary(type))
    return dataOf(type, length, { validity, ...joinDictionaries(parts, length) });

  const children = first.children.map((child, at) =>
    concatData(
      child.type,
      parts.map((part) => part.children[at]),
    ),
  );
  const offsets = first.valueOffsets && offsetsLike(first.valueOffsets, joinOffsets(parts, length));
  return dataOf(type, length, {
    validity,
    offsets,
    children,
    values: first.values && joinValues(parts),
  });
}

/** A part without a bitmap has all its bits set. */
function joinBits(
  parts: Data[],
  length: number,
  bitmapOf: (part: Data) => Uint8Array | undefined,
): Uint8Array {
  const joined = new Uint8Array(8 * Math.ceil(length / 64));
  let start = 0;
  for (const part of parts) {
    copyBits(bitmapOf(part), part.offset, part.length, joined, start);
    start += part.length;
  }
  return joined;
}

function joinOffsets(parts: Data[], length: number): Int32Array {
  const ends = new Int32Array(length + 1);
  let at = 0;
  for (const part of parts) {
    const base = ends[at] - Number(part.valueOffsets[0]);
    for (let row = 1; row <= part.length; row++) ends[++at] = base + Number(part.valueOffsets[row]);
  }
  return ends;
}

function joinValues(parts: Data[]): Uint8Array {
  const used = parts.map(({ values, valueOffsets, length, stride }) =>
    valueOffsets
      ? values.subarray(Number(valueOffsets[0]), Number(valueOffsets[length]))
      : values.subarray(0, length * stride),
  );
  const joined = valuesLike(used[0], sum(used.map(({ length }) => length)));
  used.reduce((at, values) => {
    joined.set(values, at);
    return at + values.length;
  }, 0);
  return joined;
}

/** One dictionary that holds every part's values, the first part's first. */
function joinDictionaries(
  parts: Data[],
  length: number,
): { values: Int32Array; dictionary: Vector } {
  const dictionaries = [...new Set(parts.map(({ dictionary }) => dictionary as Vector))];
  const entries = concatData(
    dictionaries[0].type,
    dictionaries.flatMap(({ data }) => data),
  );
  const { firsts, places } = distinctEntries(entries);
  const { indices } = parts[0].type as Dictionary;
  if (firsts.length > 2 ** (indices.bitWidth - Number(indices.isSigned)))
    throw new EvenkeelError(
      'LIMIT_EXCEEDED',
      `A column has more categories than its ${indices.bitWidth}-bit indexes can number. Write it with wider ones.`,
    );
  const values = valuesLike(parts[0].values, length);
  const asIndex = typeof values[0] === 'bigint' ? BigInt : Number;
  let at = 0;
  for (const part of parts) {
    const dictionary = part.dictionary as Vector;
    const start = sum(
      dictionaries.slice(0, dictionaries.indexOf(dictionary)).map((earlier) => earlier.length),
    );
    const move = places.subarray(start, start + dictionary.length);
    for (let row = 0; row < part.length; row++)
      values[at++] = asIndex(move[Number(part.values[row])] ?? 0);
  }
  return { values, dictionary: new Vector([takeData(entries, firsts)]) };
}
