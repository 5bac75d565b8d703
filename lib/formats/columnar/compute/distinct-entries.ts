import { type Data, Vector } from 'apache-arrow';
import { codesOfRanges } from '../../../kernels/string-kernel.js';

export interface DistinctEntries {
  /** Where each distinct value first appears. */
  firsts: Int32Array;
  /** For each entry, its value's position in `firsts`. */
  places: Int32Array;
}

/** Finds the repeats among dictionaries' entries. */
export function distinctEntries(entries: Data): DistinctEntries {
  const { valueOffsets, children, nullCount, length } = entries;
  const isText = valueOffsets && children.length === 0 && nullCount === 0 && length > 0;
  return isText ? distinctTexts(entries) : distinctValues(entries);
}

/** By their bytes: pandas writes all of a column's categories into each row group, and they may be millions. */
function distinctTexts({ values: bytes, valueOffsets, length }: Data): DistinctEntries {
  const offsets =
    valueOffsets instanceof Int32Array
      ? valueOffsets
      : Int32Array.from(valueOffsets.subarray(0, length + 1), Number);
  const codes = codesOfRanges(
    bytes.subarray(0, offsets[length]),
    offsets,
    offsets.subarray(1),
    length,
  );
  const isSame = (a: number, b: number): boolean => {
    const size = offsets[a + 1] - offsets[a];
    if (codes[a] !== codes[b] || offsets[b + 1] - offsets[b] !== size) return false;
    for (let at = 0; at < size; at++)
      if (bytes[offsets[a] + at] !== bytes[offsets[b] + at]) return false;
    return true;
  };
  const mask = 2 ** Math.ceil(Math.log2(2 * length)) - 1;
  const slots = new Int32Array(mask + 1).fill(-1);
  const [firsts, places] = [new Int32Array(length), new Int32Array(length)];
  let count = 0;
  for (let at = 0, next = 0; at < length; at++) {
    // Dictionaries mostly repeat one another in order, which spares a random look-up.
    if (next >= count || !isSame(firsts[next], at)) {
      let slot = codes[at] & mask;
      while (slots[slot] >= 0 && !isSame(firsts[slots[slot]], at)) slot = (slot + 1) & mask;
      if (slots[slot] < 0) {
        firsts[count] = at;
        slots[slot] = count++;
      }
      next = slots[slot];
    }
    places[at] = next++;
  }
  return { firsts: firsts.subarray(0, count), places };
}

function distinctValues(entries: Data): DistinctEntries {
  const found = new Map<unknown, number>();
  const firsts: number[] = [];
  const places = Int32Array.from(new Vector([entries]), (value, at) => {
    const key =
      typeof value === 'object'
        ? JSON.stringify(value, (_, member) =>
            typeof member === 'bigint' ? String(member) : member,
          )
        : value;
    if (!found.has(key)) found.set(key, firsts.push(at) - 1);
    return found.get(key) as number;
  });
  return { firsts: Int32Array.from(firsts), places };
}
