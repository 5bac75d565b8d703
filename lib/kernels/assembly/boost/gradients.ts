// A row's gradient and hessian are two 32-bit integers in one word, so that a histogram takes one
// addition a cell and its sums are exact. Arrays are padded to whole vectors, with weights of 0.

/** Each is scaled so that its absolute values add up to this, which no sum can then overflow. */
const TOTAL: f64 = 1073741824;

let gradientScale: f64 = 1;
let hessianScale: f64 = 1;

/** Integer units for each unit of the last packed gradients, or hessians. */
export function scaleOf(hessians: bool): f64 {
  return hessians ? hessianScale : gradientScale;
}

/** Our own, so that every machine rounds alike. The relative error is about 2e-7. */
function exp(exponent: v128): v128 {
  const x = f32x4.pmin(f32x4.pmax(exponent, f32x4.splat(-60)), f32x4.splat(60));
  const twos = f32x4.nearest(f32x4.mul(x, f32x4.splat(<f32>Math.LOG2E)));
  // ln 2 in two parts, of which the first multiplies exactly.
  const coarse = f32x4.sub(x, f32x4.mul(twos, f32x4.splat(0.693359375)));
  const rest = f32x4.add(coarse, f32x4.mul(twos, f32x4.splat(2.1219444e-4)));
  let series = f32x4.add(f32x4.mul(rest, f32x4.splat(1.0 / 720)), f32x4.splat(1.0 / 120));
  series = f32x4.add(f32x4.mul(series, rest), f32x4.splat(1.0 / 24));
  series = f32x4.add(f32x4.mul(series, rest), f32x4.splat(1.0 / 6));
  series = f32x4.add(f32x4.mul(series, rest), f32x4.splat(0.5));
  series = f32x4.add(f32x4.mul(series, rest), f32x4.splat(1));
  series = f32x4.add(f32x4.mul(series, rest), f32x4.splat(1));
  return i32x4.add(series, i32x4.shl(toInteger(twos), 23));
}

/** For whole numbers below 2^22 in size. It is much quicker than the saturating conversion. */
function toInteger(whole: v128): v128 {
  const magic = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(whole, magic), magic);
}

export function sigmoid(scores: usize, rows: i32, out: usize): void {
  const one = f32x4.splat(1);
  for (let at: usize = 0; at < <usize>(rows << 2); at += 16) {
    v128.store(
      out + at,
      f32x4.div(one, f32x4.add(one, inline.always(exp(f32x4.neg(v128.load(scores + at)))))),
    );
  }
}

/** Both arrays hold `rows` floats for each class in turn. */
export function softmax(scores: usize, rows: i32, classes: i32, out: usize): void {
  const step = <usize>(rows << 2);
  const end = step * classes;
  for (let first: usize = 0; first < step; first += 16) {
    let most = v128.load(scores + first);
    for (let at = first; at < end; at += step) most = f32x4.pmax(most, v128.load(scores + at));
    let total = f32x4.splat(0);
    for (let at = first; at < end; at += step) {
      const power = exp(f32x4.sub(v128.load(scores + at), most));
      v128.store(out + at, power);
      total = f32x4.add(total, power);
    }
    for (let at = first; at < end; at += step)
      v128.store(out + at, f32x4.div(v128.load(out + at), total));
  }
}

function widened(four: v128): v128 {
  return f64x2.add(
    f64x2.promote_low_f32x4(four),
    f64x2.promote_low_f32x4(i64x2.shuffle(four, four, 1, 1)),
  );
}

/** Of the log loss, for one class: the hessian in each word's low half, and the gradient in its high half. */
export function packGradients(
  probabilities: usize,
  labels: usize,
  label: i32,
  weights: usize,
  rows: i32,
  out: usize,
): void {
  const one = f32x4.splat(1);
  const wanted = i32x4.splat(label);
  let gradients = f64x2.splat(0);
  let hessians = f64x2.splat(0);
  for (let row: usize = 0; row < <usize>rows; row += 4) {
    const p = v128.load(probabilities + (row << 2));
    const weight = v128.load(weights + (row << 2));
    const target = v128.and(one, i32x4.eq(v128.load16x4_u(labels + (row << 1)), wanted));
    const gradient = f32x4.mul(weight, f32x4.sub(p, target));
    const hessian = f32x4.mul(weight, f32x4.mul(p, f32x4.sub(one, p)));
    gradients = f64x2.add(gradients, widened(f32x4.abs(gradient)));
    hessians = f64x2.add(hessians, widened(hessian));
    v128.store(out + (row << 3), f32x4.shuffle(hessian, gradient, 0, 4, 1, 5));
    v128.store(out + (row << 3), f32x4.shuffle(hessian, gradient, 2, 6, 3, 7), 16);
  }
  gradientScale = scaleFor(gradients);
  hessianScale = scaleFor(hessians);
  const scales = f32x4(
    <f32>hessianScale,
    <f32>gradientScale,
    <f32>hessianScale,
    <f32>gradientScale,
  );
  for (let at = out; at < out + ((<usize>rows) << 3); at += 16) {
    v128.store(at, i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(v128.load(at), scales))));
  }
}

function scaleFor(sums: v128): f64 {
  return <f32>(TOTAL / Math.max(1e-20, f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1)));
}
