// The one way to sample a table's rows. Each block can tell its own part of the sample.

import { rowsAtRanks } from '../../kernels/label-kernel.js';
import { KeyedRandom } from '../../math/random.js';
import { sum } from '../../math/statistics.js';
import type { Seed } from '../../methods/context.js';
import { concatenate } from '../../store/arrays.js';

/** A class's ranks are cut into even strata, and from each a run of consecutive ranks is drawn. */
interface ClassDraw {
  size: number;
  strata: number;
  run: number;
}

export interface RowSampler {
  /** By class. */
  draws: ClassDraw[];
  seed: Seed;
}

/**
 * Up to `limits` random rows of each class, spread evenly through the table. With few strata they
 * come in as many runs, so that few blocks hold any.
 */
export function rowSampler(
  sizes: readonly number[],
  limits: readonly number[],
  seed: Seed,
  maxStrata = Infinity,
): RowSampler {
  const draws = sizes.map((size, label): ClassDraw => {
    const wanted = Math.min(size, Math.floor(limits[label]));
    const strata = wanted === size ? 1 : Math.min(wanted, maxStrata);
    return { size, strata, run: Math.floor(wanted / strata) || 0 };
  });
  return { draws, seed };
}

/** By class, how many rows are drawn. */
export function sampleSizes({ draws }: RowSampler): number[] {
  return draws.map(({ strata, run }) => strata * run);
}

/** About how many are drawn from a block with these counts. */
export function likelyDrawn({ draws }: RowSampler, counts: readonly number[]): number {
  return sum(
    draws.map(({ size, strata, run }, label) => (counts[label] * strata * run) / (size || 1)),
  );
}

export function drawsAny(sampler: RowSampler, firstRanks: number[], counts: number[]): boolean {
  return firstRanks.some(
    (first, label) => !ranksDrawn(sampler, label, first, counts[label]).next().done,
  );
}

/** The rows that are drawn from a block. `firstRanks` counts each class's rows before it. */
export function drawRows(
  sampler: RowSampler,
  labels: Uint16Array,
  firstRanks: number[],
  counts: number[],
): Int32Array {
  const byClass = firstRanks.map((first, label) => {
    const ranks = Int32Array.from(
      ranksDrawn(sampler, label, first, counts[label]),
      (rank) => rank - first,
    );
    return ranks.length > 0 ? rowsAtRanks(labels, label, ranks) : ranks;
  });
  return concatenate(Int32Array, byClass).sort();
}

/** The ranks that are drawn from a range of a class. */
function* ranksDrawn(
  { draws, seed }: RowSampler,
  label: number,
  first: number,
  count: number,
): Generator<number, undefined> {
  const { size, strata, run } = draws[label];
  if (count === 0) return;
  const random = new KeyedRandom(...seed, 'draw');
  const edge = (stratum: number): number => Math.floor((stratum * size) / strata);
  for (
    let stratum = Math.max(0, Math.floor((first * strata) / size) - 1);
    stratum < strata;
    stratum++
  ) {
    const from = edge(stratum);
    const start = from + random.below(edge(stratum + 1) - from - run + 1, stratum, label);
    if (start >= first + count) return;
    for (let rank = Math.max(first, start); rank < Math.min(first + count, start + run); rank++)
      yield rank;
  }
}
