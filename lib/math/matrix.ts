export function columnOf(values: Float64Array, width: number, axis: number): Float64Array {
  return new Float64Array(values.length / width).map((_, row) => values[row * width + axis]);
}

/** Copies some rows out of a row-major matrix. */
export function pickRows(
  values: Float64Array,
  width: number,
  rows: ArrayLike<number>,
  picked: Float64Array = new Float64Array(rows.length * width),
): Float64Array {
  for (let at = 0, out = 0; at < rows.length; at++) {
    const start = rows[at] * width;
    for (let axis = 0; axis < width; axis++) picked[out++] = values[start + axis];
  }
  return picked;
}
