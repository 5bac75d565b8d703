// Priority sampling (Duffield, Lund and Thorup, 2007). A row's priority is its size over a uniform
// draw, and the rows of highest priority stay. With the next priority as the threshold, the weights
// max(1, threshold ÷ size) make every weighted sum unbiased.

import { readRange } from '../engine/chunked-arrays.js';
import { KeyedRandom } from '../math/random.js';
import type { Range } from '../math/ranges.js';
import type { Scratch } from '../store/scratch.js';
import type { ClassErrors, PrioritySample, Seed } from './context.js';

/** The part of a row's size that is the same for all, so that every row has a chance and no weight is huge. */
export const UNIFORM_SHARE = 0.1;

export type Priorities = ClassErrors & { seed: Seed };

/** The sizes, which average 1, and the priorities of a range of a class's ranks. */
export async function prioritiesOf(
  scratch: Scratch,
  { errors, mean, seed }: Priorities,
  range: Range,
): Promise<{ sizes: Float64Array; priorities: Float64Array }> {
  const { error } = await readRange(scratch, errors, range);
  const draws = new KeyedRandom(...seed, 'priority');
  const [sizes, priorities] = [new Float64Array(error.length), new Float64Array(error.length)];
  const factor = mean > 0 ? (1 - UNIFORM_SHARE) / mean : 0;
  for (let at = 0; at < error.length; at++) {
    const rank = range.from + at;
    sizes[at] = UNIFORM_SHARE + factor * error[at];
    priorities[at] =
      sizes[at] / (draws.unit(rank, 0) + (draws.unit(rank, 1) + 2 ** -32) * 2 ** -32);
  }
  return { sizes, priorities };
}

/** Each rank's weight, which is 0 for those that are left out. Of equal priorities the lower rank comes first. */
export async function priorityWeights(
  scratch: Scratch,
  sample: PrioritySample,
  range: Range,
): Promise<Float64Array> {
  const { sizes, priorities } = await prioritiesOf(scratch, sample, range);
  const { priority: threshold, rank } = sample.cut;
  for (let at = 0; at < sizes.length; at++) {
    const stays =
      priorities[at] > threshold || (priorities[at] === threshold && range.from + at < rank);
    sizes[at] = stays ? Math.max(1, threshold / sizes[at]) : 0;
  }
  return sizes;
}
