// Each row is scored by the pilot of its fold, which has not learned from it.

import { binCount, type FeatureBins } from '../classifiers/binning.js';
import { KeyedRandom } from '../math/random.js';
import type { Seed } from '../methods/context.js';

export const PILOT_FOLDS = 3;
/** The bins that make a fold must tell about so many bits. With fewer, a pilot would miss whole regions of the table. */
const FOLD_BITS = { least: 16, enough: 32 };

export function pilotFolds(seed: Seed): (row: number) => number {
  const draws = new KeyedRandom(...seed, 'pilot');
  return (row) => draws.below(PILOT_FOLDS, row, 0);
}

export function foldsOf(
  seed: Seed,
  firstRow: number,
  rows: Int32Array,
  keys?: Float64Array,
): Uint8Array {
  const [foldOf, folds] = [pilotFolds(seed), new Uint8Array(rows.length)];
  for (let at = 0; at < rows.length; at++)
    folds[at] = foldOf(keys ? keys[at] : firstRow + rows[at]);
  return folds;
}

/**
 * The features with the most bins. A fold that follows from those stays a row's own when its partition is
 * written again. Undefined where rows are so much alike that no pilot can have learned one by heart.
 */
export function foldAxesOf(bins: readonly FeatureBins[]): number[] | undefined {
  const axes: number[] = [];
  let bits = 0;
  for (const axis of [...bins.keys()].sort((a, b) => binCount(bins[b]) - binCount(bins[a]))) {
    if (bits >= FOLD_BITS.enough) break;
    axes.push(axis);
    bits += 31 - Math.clz32(binCount(bins[axis]));
  }
  return bits >= FOLD_BITS.least ? axes : undefined;
}

/** Saved samplers depend on this hash, so it must never change. */
export function foldsOfBins(columns: readonly Uint8Array[]): Uint8Array {
  const hashes = new Int32Array(columns[0].length);
  for (const column of columns)
    for (let at = 0; at < hashes.length; at++) {
      const product = Math.imul(hashes[at] + column[at] + 1, 0x9e3779b1);
      hashes[at] = product ^ (product >>> 15);
    }
  const folds = new Uint8Array(hashes.length);
  for (let at = 0; at < hashes.length; at++) folds[at] = ((hashes[at] >>> 16) * PILOT_FOLDS) >>> 16;
  return folds;
}
