// Priority sampling (Duffield, Lund and Thorup, 2007). A row's priority is its importance divided by a uniform
// draw, and the rows of highest priority stay. With the next priority as the threshold, a row's
// chance is min(1, importance ÷ threshold), and weighing it by the inverse makes every sum unbiased.

import type { Chunk } from '../engine/chunked-arrays.js';
import { EvenkeelError } from '../errors.js';
import { exp, log } from '../kernels/math-kernel.js';
import { KeyedRandom } from '../math/random.js';
import { sum } from '../math/statistics.js';
import { say } from '../messages.js';
import type { Seed } from '../methods/context.js';
import type { Corrections } from '../table/points.js';
import { count } from '../wording.js';
import type { PriorityRule, ScoreColumn } from './sampler.js';
import type { StratifiedRows } from './score/strata.js';

/** The part of a row's importance that is the same for all, so that every row has a chance and no weight is huge. */
const UNIFORM_SHARE = 0.1;
/** So that a row of weight 0 still has a priority. */
const MIN_WEIGHT = 1e-9;
const HALVINGS = 60;

/** Rows that may be in a priority sample, in the table's order. */
export type Candidates = Corrections &
  Partial<StratifiedRows> & {
    row: Float64Array;
    label: Uint16Array;
    /** Infinite once it is known that the row stays, whatever the cut. */
    priority: Float64Array;
    /** With offsets, the importance that the row would have in each class in turn. Else only that in its own. */
    importance: Float64Array;
    /** For each importance, its stratum's threshold. The lower of that and its class's threshold counts. */
    threshold?: Float64Array;
    bins?: Uint8Array;
  };

/** A block's labels, and the units of the `length` rows that have a class. */
export type Members = { label: Uint16Array; unit: Float64Array };
export type MemberChunk = Chunk & { firstRow: number };

/** A unit's priority: its importance over a draw in (0, 1]. It may be given as 0 where it is below the `least` that matters. */
export function priorities(
  seed: Seed,
): (unit: number, importance: number, least: number) => number {
  const draws = new KeyedRandom(...seed, 'priority');
  return (unit, importance, least) => {
    const coarse = draws.unit(unit, 0);
    if (importance < (least * coarse) / 2) return 0;
    return importance / (coarse + (draws.unit(unit, 1) + 2 ** -32) * 2 ** -32);
  };
}

/**
 * The places of the rows whose priority may reach the `least` of their class. It is one tight loop, since
 * most rows are far below. The rows must have no weights or offsets of their own.
 */
export function mayReach(
  { seed, guide }: Pick<PriorityRule, 'seed' | 'guide'>,
  least: Float64Array,
  probabilities: Float64Array | undefined,
  {
    firstRow,
    rows,
    labels,
    unit,
  }: { firstRow: number; rows: Int32Array; labels: Uint16Array; unit?: Float64Array },
): Int32Array {
  const draws = new KeyedRandom(...seed, 'priority');
  const [scales, classes] = [Float64Array.from(scalesOf(guide)), least.length];
  const places = new Int32Array(rows.length + 1);
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    const label = labels[rows[at]];
    const importance = probabilities
      ? UNIFORM_SHARE + scales[label] * (1 - probabilities[at * classes + label])
      : 1;
    places[count] = at;
    // With a margin for rounding.
    count += Number(
      importance >= 0.999 * least[label] * draws.unit(unit ? unit[at] : firstRow + rows[at], 0),
    );
  }
  return places.subarray(0, count);
}

function scalesOf(guide: PriorityRule['guide']): number[] {
  return guide?.meanErrors.map((mean) => (mean > 0 ? (1 - UNIFORM_SHARE) / mean : 0)) ?? [];
}

/** For each row, a probability for each of the two classes. */
export function probabilitiesFrom(
  scores: Float64Array,
  { label }: ScoreColumn,
  rowAt: (at: number) => number,
): Float64Array {
  const probabilities = new Float64Array(2 * scores.length);
  for (let at = 0; at < scores.length; at++) {
    if (!(scores[at] >= 0 && scores[at] <= 1))
      throw new EvenkeelError(
        'MALFORMED_INPUT',
        say`{scores}: row ${count(rowAt(at) + 1)} has ${Number.isNaN(scores[at]) ? 'no number' : scores[at]}, where a probability from 0 to 1 is needed. Fill in missing scores, and turn log-odds into probabilities.`,
      );
    probabilities[2 * at + label] = scores[at];
    probabilities[2 * at + 1 - label] = 1 - scores[at];
  }
  return probabilities;
}

/** The importance that the row at a position has in a class. A row that earlier sampling made scarce is more important. */
export function importanceFunction(
  { guide, offsets: forOffsets }: Pick<PriorityRule, 'guide' | 'offsets'>,
  probabilities: Float64Array,
  { weight, offsets }: Corrections,
): (at: number, label: number) => number {
  const scales = scalesOf(guide);
  const classes = scales.length;
  return (at, label) => {
    const cell = at * classes + label;
    const importance = UNIFORM_SHARE + scales[label] * (1 - probabilities[cell]);
    if (forOffsets) return offsets ? importance * exp(-offsets[cell]) : importance;
    return weight ? importance * Math.max(MIN_WEIGHT, weight[at]) : importance;
  };
}

/** The weights of some candidates under these thresholds, and their offsets if they have a importance in each class. */
export function correctionsAt(
  { label, importance, threshold }: Pick<Candidates, 'label' | 'importance' | 'threshold'>,
  thresholds: readonly number[],
): Corrections & { weight: Float64Array } {
  const width = importance.length / label.length;
  const thresholdAt = (cell: number, of: number): number =>
    Math.min(thresholds[of], threshold?.[cell] ?? Infinity);
  const weight = new Float64Array(label.length).map((_, at) => {
    const cell = width > 1 ? at * width + label[at] : at;
    return Math.max(1, thresholdAt(cell, label[at]) / importance[cell]);
  });
  if (!(width > 1)) return { weight };
  return {
    weight,
    offsets: importance.map((each, cell) =>
      log(Math.min(1, each / thresholdAt(cell, cell % width))),
    ),
  };
}

/** The priority that this share of the rows is expected to reach. */
export function thresholdForShare(importances: Float64Array, share: number): number {
  let [low, high] = [0, sum(importances) / (share * importances.length) || 0];
  for (let step = 0; step < HALVINGS && high - low > high / 1000; step++) {
    const middle = (low + high) / 2;
    const expected = importances.reduce(
      (total, importance) => total + Math.min(1, importance / middle),
      0,
    );
    if (expected > share * importances.length) low = middle;
    else high = middle;
  }
  return low;
}
