import { type ChunkedArrays, readRanks } from '../../engine/chunked-arrays.js';
import type { Sizing } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import { type Range, splitRange } from '../../math/ranges.js';
import { counting, distinctOf, lowerBound } from '../../math/sequences.js';
import { clamp } from '../../math/statistics.js';
import { type Message, mention, message, say } from '../../messages.js';
import type { Option } from '../../options/option.js';
import { wholeNumber } from '../../options/types.js';
import { type Arrays, arrayLike, concatenate } from '../../store/arrays.js';
import type { Scratch } from '../../store/scratch.js';
import { count } from '../../wording.js';

/** Work and memory grow with the square of a partition's rows. */
const MAX_PARTITION_ROWS = 30_000;

export const PARTITIONS = {
  type: wholeNumber(1),
  defaultHelp: 'from the data',
  help: 'parts to split the rows into; it may change the result',
} satisfies Option;

/** Where both classes are partitioned: the largest class's rows in each. They grow, up to a limit, to hold 50 of the minority. */
export function partitionRows(largest: number, minority: number): number {
  return clamp((50 * largest) / minority, 4096, 12_000);
}

/** The user's number of partitions, or enough for `rowsEach`; never more than there are rows. */
export function partitionCount(
  rows: number,
  rowsEach: number,
  wanted: number | undefined,
  warn: (message: Message) => void,
): number {
  if (wanted === undefined) return Math.ceil(rows / rowsEach);
  if (rows / wanted > MAX_PARTITION_ROWS) {
    throw new EvenkeelError(
      'LIMIT_EXCEEDED',
      say`${mention('partitions', wanted)} would put more than ${count(MAX_PARTITION_ROWS)} rows of a class in each, the limit. Use at least ${count(Math.ceil(rows / MAX_PARTITION_ROWS))}.`,
    );
  }
  if (wanted > rows)
    warn(
      message`PARTITIONS_LOWERED: ${mention('partitions', wanted)} is more than the ${count(rows)} rows to split, and is lowered to that.`,
    );
  return Math.min(wanted, rows);
}

/** Ranges of partitions for tasks: enough to keep all workers busy, and each within memory and minutes. */
export function partitionGroups(
  partitions: number,
  bytesEach: number,
  secondsEach: number,
  sizing: Sizing,
): Range[] {
  return splitRange(
    partitions,
    Math.min(
      Math.ceil(partitions / (8 * sizing.parallelism)),
      sizing.taskBytes / (2 * bytesEach),
      120 / secondsEach,
    ),
  );
}

/** Reads several lists of ranks in one pass over the chunks, and returns the entries of each. */
export async function readPartitions<T extends Arrays>(
  scratch: Scratch,
  chunked: ChunkedArrays<T>,
  partitions: readonly Float64Array[],
): Promise<(partition: number) => T> {
  const all = concatenate(Float64Array, partitions);
  // Most tasks have one sorted list, whose entries then need no sorting or looking up.
  const isSorted =
    partitions.length === 1 &&
    all.length > 0 &&
    all.every((rank, at) => at === 0 || rank > all[at - 1]);
  // The first entry is read in any case, so that even an empty partition has its arrays.
  const ranks = isSorted ? all : all.length > 0 ? distinctOf(all.sort()) : Float64Array.of(0);
  const entries = await readRanks(scratch, chunked, ranks);
  return (partition) => {
    const places = isSorted
      ? counting(ranks.length)
      : partitions[partition].map((rank) => lowerBound(ranks, rank));
    const picked = Object.entries(entries).map(([name, array]) => {
      const stride = array.length / ranks.length;
      const picked = arrayLike(array, places.length * stride);
      for (let at = 0, out = 0; at < places.length; at++) {
        const start = places[at] * stride;
        for (let value = 0; value < stride; value++) picked[out++] = array[start + value];
      }
      return [name, picked];
    });
    return Object.fromEntries(picked);
  };
}
