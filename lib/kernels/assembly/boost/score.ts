// Scores 64 rows at a time without a branch on their values. Every row starts in leaf 0, and each
// split in turn moves some rows of its leaf to a new one, as when the tree was grown.

import { FEATURE, IS_CATEGORY, LEAF, RIGHT_BINS, SHIFT, SPLIT_BYTES, THRESHOLD } from './layout';

const LEAVES = memory.data(64, 16);

/** Looks 16 bins up in a split's 256 bits. */
function inRightBins(bins: v128, split: usize): v128 {
  const place = i8x16.shr_u(bins, 3);
  const byte = v128.or(
    i8x16.swizzle(v128.load(split + RIGHT_BINS), place),
    i8x16.swizzle(v128.load(split + RIGHT_BINS, 16), i8x16.sub(place, i8x16.splat(16))),
  );
  const bit = i8x16.swizzle(
    i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0),
    v128.and(bins, i8x16.splat(7)),
  );
  return i8x16.eq(v128.and(byte, bit), bit);
}

/** The new leaf's number is above all before it, so the greater of the two is the right one. */
function moved(leaves: v128, goRight: v128, from: v128, to: v128): v128 {
  return i8x16.max_u(leaves, v128.and(v128.and(i8x16.eq(leaves, from), goRight), to));
}

function findLeaves(columns: usize, stride: usize, splits: usize, count: i32): void {
  let a = i8x16.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let to = a;
  for (let split = splits; split < splits + count * SPLIT_BYTES; split += SPLIT_BYTES) {
    const bins = columns + load<u32>(split + FEATURE) * stride;
    const from = v128.load8_splat(split + LEAF);
    to = i8x16.add(to, i8x16.splat(1));
    if (load<u8>(split + IS_CATEGORY)) {
      a = inline.always(moved(a, inRightBins(v128.load(bins), split), from, to));
      b = inline.always(moved(b, inRightBins(v128.load(bins, 16), split), from, to));
      c = inline.always(moved(c, inRightBins(v128.load(bins, 32), split), from, to));
      d = inline.always(moved(d, inRightBins(v128.load(bins, 48), split), from, to));
      continue;
    }
    // With the top bits flipped, a signed comparison does, and that is one instruction.
    const shift = i8x16.splat(load<u8>(split + SHIFT) ^ 128);
    const threshold = i8x16.splat(load<u8>(split + THRESHOLD) ^ 128);
    a = inline.always(moved(a, i8x16.gt_s(i8x16.sub(v128.load(bins), shift), threshold), from, to));
    b = inline.always(
      moved(b, i8x16.gt_s(i8x16.sub(v128.load(bins, 16), shift), threshold), from, to),
    );
    c = inline.always(
      moved(c, i8x16.gt_s(i8x16.sub(v128.load(bins, 32), shift), threshold), from, to),
    );
    d = inline.always(
      moved(d, i8x16.gt_s(i8x16.sub(v128.load(bins, 48), shift), threshold), from, to),
    );
  }
  v128.store(LEAVES, a);
  v128.store(LEAVES, b, 16);
  v128.store(LEAVES, c, 32);
  v128.store(LEAVES, d, 48);
}

/**
 * Adds some trees' leaf values to the scores. The columns lie `rows` bytes apart, a multiple of 64.
 * `sizes` has each tree's number of splits, and the trees take turns among the `outputs` arrays of scores.
 */
export function addTrees(
  columns: usize,
  rows: i32,
  splits: usize,
  values: usize,
  sizes: usize,
  trees: i32,
  outputs: i32,
  scores: usize,
): void {
  let ownSplits = splits;
  let ownValues = values;
  for (let tree = 0; tree < trees; tree++) {
    const count = <i32>load<u8>(sizes + tree);
    for (let first = 0; first < rows; first += 64) {
      findLeaves(columns + first, rows, ownSplits, count);
      let score = scores + ((<usize>((tree % outputs) * rows + first)) << 2);
      for (let leaf = LEAVES; leaf < LEAVES + 64; leaf += 4, score += 16) {
        let four = v128.load32_zero(ownValues + ((<usize>load<u8>(leaf)) << 2));
        four = v128.load32_lane(ownValues + ((<usize>load<u8>(leaf, 1)) << 2), four, 1);
        four = v128.load32_lane(ownValues + ((<usize>load<u8>(leaf, 2)) << 2), four, 2);
        four = v128.load32_lane(ownValues + ((<usize>load<u8>(leaf, 3)) << 2), four, 3);
        v128.store(score, f32x4.add(v128.load(score), four));
      }
    }
    ownSplits += count * SPLIT_BYTES;
    ownValues += (count + 1) << 2;
  }
}
