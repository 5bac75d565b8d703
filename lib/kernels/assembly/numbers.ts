// Whole columns of doubles. A column is padded to an even length with a copy of its first value.

/** Writes five doubles: the least and greatest finite value, and how many are NaN, infinite and fractional. */
export function summarize(values: usize, count: i32, out: usize): void {
  const largest = f64x2.splat(f64.MAX_VALUE);
  let low = largest;
  let high = f64x2.neg(largest);
  let known = i64x2.splat(0);
  let finite = known;
  let fractions = known;
  for (let at = 0; at < count; at += 2) {
    const counted = at + 1 < count ? i64x2.splat(-1) : i64x2(-1, 0);
    const pair = v128.load(values + (at << 3));
    const bounded = v128.and(counted, f64x2.le(f64x2.abs(pair), largest));
    // An infinity becomes NaN, which these two pass over.
    const ranged = v128.or(pair, v128.not(bounded));
    low = f64x2.pmin(low, ranged);
    high = f64x2.pmax(high, ranged);
    known = i64x2.sub(known, v128.and(counted, f64x2.eq(pair, pair)));
    finite = i64x2.sub(finite, bounded);
    fractions = i64x2.sub(fractions, v128.and(bounded, f64x2.ne(pair, f64x2.trunc(pair))));
  }
  store<f64>(out, min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)) + 0.0);
  store<f64>(out, max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)) + 0.0, 8);
  store<f64>(out, <f64>count - total(known), 16);
  store<f64>(out, total(known) - total(finite), 24);
  store<f64>(out, total(fractions), 32);
}

function total(counts: v128): f64 {
  return <f64>(i64x2.extract_lane(counts, 0) + i64x2.extract_lane(counts, 1));
}

/** The first even position from which a pair holds a finite value that rounding to 1 ÷ `power` changes, or `count`. */
export function firstUnrounded(
  values: usize,
  from: i32,
  count: i32,
  power: f64,
  single: bool,
): i32 {
  const powers = f64x2.splat(power);
  for (let at = from; at < count; at += 2) {
    const pair = v128.load(values + (at << 3));
    let rounded = f64x2.div(f64x2.nearest(f64x2.mul(pair, powers)), powers);
    if (single) rounded = f64x2.promote_low_f32x4(f32x4.demote_f64x2_zero(rounded));
    const bounded = f64x2.le(f64x2.abs(pair), f64x2.splat(f64.MAX_VALUE));
    if (v128.any_true(v128.and(bounded, f64x2.ne(rounded, pair)))) return at;
  }
  return count;
}

/** Each new value lies its gap from its parent's to its neighbour's, rounded to 1 ÷ `power` unless that is 0. */
export function interpolate(
  values: usize,
  parents: usize,
  neighbors: usize,
  gaps: usize,
  count: i32,
  power: f64,
  out: usize,
): void {
  for (let row = 0; row < count; row++) {
    const a = load<f64>(values + (load<i32>(parents + (row << 2)) << 3));
    const b = load<f64>(values + (load<i32>(neighbors + (row << 2)) << 3));
    const gap = load<f64>(gaps + (row << 3));
    let value = a + gap * (b - a);
    if (value - value !== 0 || gap === 0 || gap === 1) value = gap < 0.5 ? a : b;
    else {
      if (power > 0) value = floor(value * power + 0.5) / power;
      const first = f64x2.splat(a);
      const second = f64x2.splat(b);
      const below = f64x2.pmin(f64x2.splat(value), f64x2.pmax(first, second));
      value = f64x2.extract_lane(f64x2.pmax(below, f64x2.pmin(first, second)), 0);
    }
    store<f64>(out + (row << 3), value);
  }
}
