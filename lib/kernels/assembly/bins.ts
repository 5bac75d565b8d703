// Turns numbers into bins.

/**
 * Bins one column of a row-major matrix. `edges` has `size` doubles, a power of two, padded with
 * infinities. A bin is `first` plus the number of edges below the value, and NaN gets 0. `rows` is
 * taken up to a multiple of four, whose searches run side by side and without a branch.
 */
export function binColumn(
  values: usize,
  width: usize,
  rows: i32,
  edges: usize,
  size: usize,
  first: u32,
  out: usize,
): void {
  const stride = width << 3;
  let cell = values;
  let bin = out;
  for (let row = 0; row < rows; row += 4, cell += 4 * stride, bin += 4 * width) {
    const a = load<f64>(cell);
    const b = load<f64>(cell + stride);
    const c = load<f64>(cell + 2 * stride);
    const d = load<f64>(cell + 3 * stride);
    let belowA = edges - 8;
    let belowB = belowA;
    let belowC = belowA;
    let belowD = belowA;
    for (let step = size << 2; step >= 8; step >>= 1) {
      belowA += step * <usize>(load<f64>(belowA + step) < a);
      belowB += step * <usize>(load<f64>(belowB + step) < b);
      belowC += step * <usize>(load<f64>(belowC + step) < c);
      belowD += step * <usize>(load<f64>(belowD + step) < d);
    }
    // NaN is above no edge, so only `first` must be left out for it.
    store<u8>(bin, ((belowA + 8 - edges) >> 3) + (first & <u32>!isNaN(a)));
    store<u8>(bin + width, ((belowB + 8 - edges) >> 3) + (first & <u32>!isNaN(b)));
    store<u8>(bin + 2 * width, ((belowC + 8 - edges) >> 3) + (first & <u32>!isNaN(c)));
    store<u8>(bin + 3 * width, ((belowD + 8 - edges) >> 3) + (first & <u32>!isNaN(d)));
  }
}
