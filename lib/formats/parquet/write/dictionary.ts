import { parquetKernel } from '../../../kernels/parquet-kernel.js';
import { pickValues } from '../pick-values.js';
import { copyValues } from '../texts.js';
import type { Values } from '../values.js';

const MAX_DICTIONARY_BYTES = 2 ** 20;
/** A dictionary is given up where more than half of the values so far differ, from this many on. */
const TRIED_VALUES = 2048;
/** Or where the first so many values have no more repeats than this. */
const DISTINCT_RUN = 128;
const CHANCE_REPEATS = 3;

/** The distinct values in the order of first appearance, and each value's index among them. */
export interface ValueDictionary {
  values: Values;
  indexes: Int32Array;
}

export function dictionaryOf(values: Values): ValueDictionary {
  return boundedDictionaryOf(values, values.count, Infinity) as ValueDictionary;
}

/** Undefined where a dictionary would save no space. Unless `thorough`, the first values may decide that. */
export function smallerDictionaryOf(
  values: Values,
  thorough: boolean,
): ValueDictionary | undefined {
  const { count, width, bytes } = values;
  if (!thorough && width > 0 && count > DISTINCT_RUN && isDistinct(values, DISTINCT_RUN))
    return undefined;
  const maxEntries = Math.min(count / 2 + 1, MAX_DICTIONARY_BYTES / (4 + bytes.length / count));
  return boundedDictionaryOf(values, maxEntries, thorough ? Infinity : TRIED_VALUES);
}

/** It gives up past `maxEntries`, or when more than half of the values so far differ, from the value `judgedFrom` on. */
function boundedDictionaryOf(
  values: Values,
  maxEntries: number,
  judgedFrom: number,
): ValueDictionary | undefined {
  const { count, width } = values;
  const kernel = parquetKernel();
  const slots = 2 ** Math.ceil(Math.log2(2 * maxEntries + 2));
  const [table, firsts, indexes] = [slots, maxEntries + 1, count].map((length) =>
    kernel.allocate(4 * length),
  );
  kernel.view(Int32Array, table, slots).fill(0);
  const entries = kernel.exports.listDistinct(
    ...copyValues(kernel, values),
    width,
    count,
    table,
    slots - 1,
    maxEntries,
    Math.min(count, judgedFrom),
    firsts,
    indexes,
  );
  if (entries < 0) return undefined;
  const positions = kernel.view(Int32Array, firsts, entries).slice();
  return {
    indexes: kernel.view(Int32Array, indexes, count).slice(),
    values: pickValues(values, positions),
  };
}

/** Compares only the four lowest bytes, which is quick. A false repeat costs no more than a full search. */
function isDistinct({ bytes, width }: Values, count: number): boolean {
  const seen = new Set<number>();
  for (let at = 0; at < count * width; at += width)
    seen.add(
      (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >> 2,
    );
  return width >= 4 && seen.size >= count - CHANCE_REPEATS;
}
