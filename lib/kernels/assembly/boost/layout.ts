// A split, as learning writes it and scoring reads it. boost-kernel.ts mirrors these offsets.

export const FEATURE: usize = 0;
/** The leaf that it divides. Rows that go right make up a new leaf, with the next number. */
export const LEAF: usize = 4;
/** A number goes right if its bin less this, modulo 256, is above the threshold. 1 sends missing cells right. */
export const SHIFT: usize = 5;
export const THRESHOLD: usize = 6;
export const IS_CATEGORY: usize = 7;
/** A bit for each bin that goes right. It is filled in for numbers too. */
export const RIGHT_BINS: usize = 8;
export const SPLIT_BYTES: usize = 40;
